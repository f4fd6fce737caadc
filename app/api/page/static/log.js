// A job's log: a few lines at a time to browse, and all of it to download.

import { download, get, jobPath } from "./api.js";
import { byId, element, number, reporting, setText, whileBusy } from "./dom.js";

const LINES = 10;
let loading = null;

const id = (vertex) => element("code", {}, String(vertex));
const QUESTIONS = {
  degree: ({ vertex }) => ["Degree of ", id(vertex)],
  neighbor: ({ vertex, index }) => [`Neighbour ${index} of `, id(vertex)],
  pair: ({ vertex, other }) => ["Is ", id(vertex), " next to ", id(other), "?"],
  vertex: ({ index }) => [`Id of vertex ${index}`],
};

/** `rounds` holds the queries of each round trip, which tells where in the log each begins. */
export function showLog(job, rounds) {
  const total = job.query_log.entries;
  let start = 0;

  const turnTo = (line) =>
    reporting("log-error", async () => {
      if (line < 0 || line >= total) return;
      loading?.abort();
      const { signal } = (loading = new AbortController());
      start = line;
      const lines = await get(`/page${jobPath(job.id)}/log?start=${start}&limit=${LINES}`, { signal });
      byId("log-lines").replaceChildren(...lines.map(row));
      setText("log-place", `${number(start + 1)} to ${number(start + lines.length)} of ${number(total)}`);
      byId("log-back").ariaDisabled = String(start === 0);
      byId("log-on").ariaDisabled = String(start + LINES >= total);
    });

  byId("log").hidden = !total;
  byId("log-lines").replaceChildren();
  byId("log-back").onclick = () => turnTo(Math.max(0, start - LINES));
  byId("log-on").onclick = () => turnTo(start + LINES);
  Object.assign(byId("log-round"), { value: "", max: rounds.length });
  byId("log-round").oninput = ({ target }) => {
    const before = rounds.slice(0, target.valueAsNumber - 1);
    if (target.value && target.validity.valid) turnTo(before.reduce((sum, queries) => sum + queries, 0));
  };
  for (const button of byId("log").querySelectorAll("[data-path]")) {
    const path = `${jobPath(job.id)}/${button.dataset.path}`;
    button.onclick = () => whileBusy(button, () => reporting("log-error", () => download(path)));
  }
  turnTo(0);
}

function row(line) {
  const question = QUESTIONS[line.kind](line);
  if (line.list) question.push(` in list ${line.list}`);
  const answer = line.answer === null ? "none" : id(line.answer);
  return element("tr", {}, ...[[line.round], question, [answer]].map((cell) => element("td", {}, ...cell)));
}
