// Wires the page together. The address names the job on show, so it can be reloaded and shared.

import { askForKey, usesKey } from "./api.js";
import { listenToForms, listGraphs } from "./ask.js";
import { byId, reporting, setText } from "./dom.js";
import { listenToJobButtons, traceFromStart, watch } from "./job.js";
import { listJobs, markCurrent, updateRow } from "./recent.js";

const REFRESH_MS = 2000;

const showAddressedJob = () => watch(new URLSearchParams(location.hash.slice(1)).get("job"), updateRow);

const load = () => reporting("ask-error", () => Promise.all([listGraphs(), listJobs(), showAddressedJob()]));

function started(job) {
  traceFromStart(job);
  location.hash = `job=${job.id}`;
  return listJobs();
}

async function keepJobsFresh() {
  if (!document.hidden) await listJobs({ quiet: true }).catch((error) => setText("recent-note", error.message));
  setTimeout(keepJobsFresh, REFRESH_MS);
}

listenToForms(started);
listenToJobButtons(started);
byId("change-key").hidden = !usesKey();
byId("change-key").onclick = async () => (await askForKey()) && load();
addEventListener("hashchange", () => {
  markCurrent();
  reporting("ask-error", showAddressedJob);
});
load();
setTimeout(keepJobsFresh, REFRESH_MS);
