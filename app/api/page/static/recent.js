// The list of recent jobs. Rows are changed in place, so the keyboard's focus stays where it is.

import { cancel, get } from "./api.js";
import { byId, element, graphName, hasEnded, number, reporting, setText } from "./dom.js";

const SHOWN = 8;
const rows = new Map();
const clock = new Intl.DateTimeFormat("en", { dateStyle: "medium", timeStyle: "short", hourCycle: "h23" });

export async function listJobs(options) {
  const { jobs } = await get(`/jobs?limit=${SHOWN}`, options);
  for (const [id, row] of rows) {
    if (jobs.some((job) => job.id === id)) continue;
    row.remove();
    rows.delete(id);
  }
  jobs.forEach((job, place) => {
    if (!rows.has(job.id)) {
      rows.set(job.id, newRow(job));
      byId("jobs").insertBefore(rows.get(job.id), byId("jobs").children[place] ?? null);
    }
    updateRow(job);
  });
  setText("recent-note", jobs.length ? "" : "None yet.");
  markCurrent();
}

export function markCurrent() {
  for (const link of byId("jobs").querySelectorAll("a")) link.ariaCurrent = String(link.hash === location.hash);
}

export function updateRow(job) {
  const row = rows.get(job.id);
  if (!row || row.dataset.ended) return; // a list that was slow to arrive must not undo the end
  const [badge, hint, button] = row.querySelectorAll(".badge, .hint, button");
  const bounds = job.result ?? job.progress;
  badge.textContent = badge.dataset.status = job.status;
  hint.textContent = bounds
    ? [...new Set([bounds.lower_bound, bounds.estimate])].map(number).join(" to ")
    : clock.format(new Date(job.created_at));
  if (!hasEnded(job)) return;
  if (document.activeElement === button) row.querySelector("a").focus();
  button.remove();
  row.dataset.ended = true;
}

function newRow(job) {
  const name = graphName(job);
  const link = element(
    "a",
    { href: `#job=${job.id}`, title: `${name}, ${clock.format(new Date(job.created_at))}` },
    element("b", {}, name),
    element("span", { class: "badge" }),
    element("span", { class: "hint" }),
  );
  const button = element("button", { type: "button", "aria-label": `Cancel the job on ${name}` }, "Cancel");
  button.onclick = () => reporting("recent-note", async () => updateRow(await cancel(job.id)));
  return element("li", {}, link, button);
}
