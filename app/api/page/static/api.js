// Talking to the service. All goes through `fetch`, the one way for a page to send a key.

import { byId, element, setText } from "./dom.js";

let key = sessionStorage.getItem("key");
let asking = null;

export const usesKey = () => key !== null;

/** Resolves to whether a key was given. Requests that are refused together share one dialog. */
export function askForKey(complaint = "") {
  asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    setText("key-error", complaint);
    dialog.returnValue = byId("key").value = "";
    dialog.onclose = () => {
      if (dialog.returnValue) sessionStorage.setItem("key", (key = byId("key").value.trim()));
      asking = null;
      resolve(Boolean(dialog.returnValue));
    };
    byId("change-key").hidden = false;
    dialog.showModal();
  });
  return asking;
}

/** A route's address. The page may stand under a proxy's prefix, and then so do the routes. */
export const address = (path) => new URL(`.${path}`, location).href;

/** The reply if it is a success; otherwise throws the problem's `detail`. */
async function send(path, { quiet = false, ...options } = {}) {
  const sent = key;
  const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  const reply = await fetch(address(path), { ...options, headers }).catch((error) => {
    throw error.name === "AbortError" ? error : new Error("The service does not answer. Is it running?");
  });
  if (reply.ok) return reply;
  if (reply.status === 401 && !quiet) {
    if (sent !== key || (await askForKey(key ? "The service does not know that key." : ""))) {
      return send(path, options);
    }
  }
  const problem = await reply.json().catch(() => ({}));
  const detail = reply.status === 401 ? "This service needs a key. Press “Change key”." : problem.detail;
  throw Object.assign(new Error(detail ?? `The service answered ${reply.status}.`), { status: reply.status });
}

export const get = async (path, options) => (await send(path, options)).json();

export const jobPath = (id) => `/jobs/${encodeURIComponent(id)}`;

export const cancel = (id) => get(`${jobPath(id)}/cancel`, { method: "POST" });

export const submit = (request) =>
  get("/estimate", {
    method: "POST",
    headers: { "Content-Type": "application/json", Prefer: "respond-async" },
    body: JSON.stringify(request),
  });

export const upload = (name, file, options, signal) =>
  get(`/graphs/${encodeURIComponent(name)}?${new URLSearchParams(options)}`, {
    method: "PUT",
    body: file,
    signal,
  });

/** Yields the job whenever it changes, until it ends or the stream is cut. */
export async function* changes(id, signal) {
  const reply = await send(`${jobPath(id)}/events`, { signal });
  const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk; !(chunk = await reader.read()).done; ) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop();
    for (const line of lines) if (line.startsWith("data:")) yield JSON.parse(line.slice(5));
  }
}

export async function download(path) {
  const reply = await send(path);
  const [, name] = reply.headers.get("Content-Disposition").match(/filename="(.+)"/);
  const href = URL.createObjectURL(await reply.blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
