// One job: its bounds while it runs, and then its answer and its cost.

import { address, cancel, changes, download, get, jobPath, submit, usesKey } from "./api.js";
import { drawBounds, drawRounds } from "./charts.js";
import { byId, caveat, element, graphName, hasEnded, number, reporting, setText, whileBusy } from "./dom.js";
import { showLog } from "./log.js";
import { sequels } from "./sequels.js";

const PENDING = {
  queued: "Waiting for a worker…",
  running: "Closing in…",
  stalled: "The job is held up, and goes on once this is mended:",
  failed: "The job failed. Its queries are kept in its log.",
  cancelled: "The job was cancelled. Its queries are kept in its log.",
};
const DEFAULTS = { epsilon: 0.05, confidence: 0.95, algorithm: "auto", minimize: "round_trips" };
const RECONNECT_MS = 1000;

const traces = new Map(); // the service keeps only a job's latest bounds
let watching = null;
let shown = null;
let onSequel = null;

function act(button, action) {
  button.onclick = () => whileBusy(button, () => reporting("job-error", action));
  return button;
}

export function listenToJobButtons(onJob) {
  onSequel = onJob;
  act(byId("cancel"), async () => {
    await cancel(shown.id);
    byId("job").focus();
  });
  act(byId("download-cover"), () => download(`${jobPath(shown.id)}/cover?format=csv`));
  act(byId("copy"), async () => {
    getSelection().selectAllChildren(byId("curl"));
    if (!navigator.clipboard) return; // plain HTTP has none, but the line is now selected
    await navigator.clipboard.writeText(byId("curl").textContent);
    setText("copy", "Copied");
  });
}

/** Shows the job with this id, or none, and follows it to its end. */
export async function watch(id, onChange) {
  watching?.abort();
  const { signal } = (watching = new AbortController());
  for (const part of ["job", "spent", "repeat", "log"]) byId(part).hidden = true;
  byId("welcome").hidden = Boolean(id);
  if (!id) return;
  shown = null;
  while (!signal.aborted) {
    try {
      for await (const job of changes(id, signal)) {
        signal.throwIfAborted();
        show(job);
        onChange(job);
        if (hasEnded(job)) return conclude(job, await get(`/page${jobPath(id)}`, { signal }));
      }
    } catch (error) {
      if (signal.aborted) return;
      if (error.status < 500) {
        byId("job").hidden = true;
        byId("welcome").hidden = false;
        throw error;
      }
      setText("job-error", "The service does not answer. Trying again…");
    }
    await new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));
  }
}

function show(job) {
  const { cost } = job;
  const bounds = job.result ?? job.progress;
  const isNew = shown === null;
  shown = job;
  byId("job").hidden = byId("repeat").hidden = false;
  setText("job-title", graphName(job));
  setText("status", (byId("status").dataset.status = job.status));
  setText("job-error", (job.error ?? job.stalled)?.detail ?? "");
  setText("answer", PENDING[job.stalled ? "stalled" : job.status] ?? PENDING.running);
  byId("answer").classList.add("pending");
  setText("read-as", job.read_as?.summary ?? "");
  for (const part of ["caveats", "outlook", "next"]) byId(part).replaceChildren();
  setText("lower", bounds ? number(bounds.lower_bound) : "–");
  setText("upper", bounds ? number(bounds.estimate) : "–");
  setText("queries", number(cost.queries));
  setText("round-trips", number(cost.round_trips));
  setText("seconds", cost.seconds.toFixed(2));
  setText("curl", curl(job.request));
  setText("copy", "Copy");
  byId("cancel").hidden = hasEnded(job);
  byId("download-cover").hidden = !job.has_cover;
  setText("download-cover", job.graph_info?.rows ? "Download the rows to delete" : "Download the cover");

  const vertices = job.result?.vertices ?? (job.graph_info?.vertices || bounds?.estimate);
  drawBounds(byId("bounds"), traceOf(job, vertices), vertices, job.graph_info?.rows ? "rows" : "vertices");
  if (isNew) byId("job").focus();
}

/** Notes that this page started the job, and so knows where its bounds began. */
export const traceFromStart = (job) => traces.set(job.id, []);

function traceOf(job, vertices) {
  const bounds = job.result ?? job.progress;
  if (!traces.has(job.id) && !hasEnded(job)) traces.set(job.id, []);
  const point = bounds && { queries: job.cost.queries, lower: bounds.lower_bound, upper: bounds.estimate };
  const trace = traces.get(job.id);
  if (!point || !trace || !point.queries) return point ? [point] : [];
  trace.push(point);
  return [{ queries: 0, lower: 0, upper: vertices }, ...trace];
}

function conclude(job, { answer, outlook, offers, caveats, share, whole, rounds }) {
  const paid = job.cost.queries;
  if (answer) {
    setText("answer", answer);
    byId("answer").classList.remove("pending");
  }
  byId("caveats").replaceChildren(...caveats.map(caveat));
  setText("outlook", outlook ?? "");
  byId("next").replaceChildren(
    ...sequels(job, offers, whole).map(([label, request]) =>
      act(element("button", { type: "button" }, label), async () => onSequel(await submit(request))),
    ),
  );
  byId("spent").hidden = !paid;
  byId("cost").hidden = !whole;
  setText("paid", number(paid));
  setText("whole", share.startsWith("about") ? `about ${number(whole.toPrecision(2))}` : number(whole));
  setText("share", `It read ${share}.`);
  for (const [id, value] of [["paid-bar", paid], ["whole-bar", whole ?? 0]]) {
    Object.assign(byId(id), { max: Math.max(paid, whole, 1), value });
  }
  drawRounds(byId("rounds"), rounds);
  showLog(job, rounds);
}

function curl({ graph, ...options }) {
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const said = (name, value) => (value === null || value === DEFAULTS[name] ? undefined : value);
  const body = JSON.stringify({ graph, ...options }, said, 1).replace(/(,?)\n */g, (_, comma) => comma && ", ");
  return [
    `curl ${quoted(address("/estimate"))} -H 'Content-Type: application/json'`,
    ...(usesKey() ? ['-H "Authorization: Bearer $COVERPROBE_API_KEY"'] : []),
    `-d ${quoted(body)}`,
  ].join(" \\\n  ");
}
