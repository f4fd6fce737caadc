// One job: its bounds while it runs, and then its answer and its cost.

import { cancel, changes, get, jobPath, submit, usesKey } from "./api.js";
import { drawBounds, drawRounds } from "./charts.js";
import { byId, caveat, graphName, hasEnded, number, reporting, setText, whileBusy } from "./dom.js";
import { showLog } from "./log.js";

const PENDING = {
  queued: "Waiting for a worker…",
  running: "Closing in…",
  failed: "The job failed. Its queries are kept in its log.",
  cancelled: "The job was cancelled. Its queries are kept in its log.",
};
const DEFAULTS = { epsilon: 0.05, confidence: 0.95, algorithm: "auto", minimize: "round_trips" };
const RECONNECT_MS = 1000;

const traces = new Map(); // the service keeps only a job's latest bounds
let watching = null;
let shown = null;

export function listenToJobButtons(onJob) {
  const act = (id, action) =>
    (byId(id).onclick = () => whileBusy(byId(id), () => reporting("job-error", action)));
  act("cancel", async () => {
    await cancel(shown.id);
    byId("job").focus();
  });
  act("go-on", async () => onJob(await submit(sequel(shown))));
  act("copy", async () => {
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
  setText("job-error", job.error?.detail ?? "");
  setText("answer", PENDING[job.status] ?? PENDING.running);
  byId("answer").classList.add("pending");
  byId("caveats").replaceChildren();
  setText("lower", bounds ? number(bounds.lower_bound) : "–");
  setText("upper", bounds ? number(bounds.estimate) : "–");
  setText("queries", number(cost.queries));
  setText("round-trips", number(cost.round_trips));
  setText("seconds", cost.seconds.toFixed(2));
  setText("curl", curl(job.request));
  setText("copy", "Copy");
  byId("cancel").hidden = hasEnded(job);
  byId("go-on").hidden = !hasEnded(job) || !sequel(job);
  setText("go-on", isCutShort(job) ? "Go on from here" : "Narrow it further");

  const vertices = job.result?.vertices ?? (job.graph_info?.vertices || bounds?.estimate);
  drawBounds(byId("bounds"), traceOf(job, vertices), vertices);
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

function conclude(job, { answer, caveats, share, whole, rounds }) {
  const paid = job.cost.queries;
  if (answer) {
    setText("answer", answer);
    byId("answer").classList.remove("pending");
  }
  byId("caveats").replaceChildren(...caveats.map(caveat));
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

const isCutShort = (job) => !job.result || job.result.stopped_by === "budget";

/** The request that takes a job further for only the new queries. A budget is granted again. */
function sequel(job) {
  const { request } = job;
  // A source is shown without its secrets, so only a named graph can be asked about again.
  if (typeof request.graph !== "string" || job.result?.stopped_by === "exhausted") return null;
  const finer = isCutShort(job) ? {} : { epsilon: request.epsilon / 2, target_ratio: null };
  return { ...request, ...finer, reuse: job.id };
}

function curl({ graph, ...options }) {
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const said = (name, value) => (value === null || value === DEFAULTS[name] ? undefined : value);
  const body = JSON.stringify({ graph, ...options }, said, 1).replace(/(,?)\n */g, (_, comma) => comma && ", ");
  return [
    `curl ${quoted(`${location.origin}/estimate`)} -H 'Content-Type: application/json'`,
    ...(usesKey() ? ['-H "Authorization: Bearer $COVERPROBE_API_KEY"'] : []),
    `-d ${quoted(body)}`,
  ].join(" \\\n  ");
}
