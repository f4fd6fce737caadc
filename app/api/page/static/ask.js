// The form for a new estimate, and the upload of a graph to choose in it.

import { get, submit, upload } from "./api.js";
import { byId, caveat, element, number, reporting, setText, whileBusy } from "./dom.js";

const asked = byId("request").elements;
const sent = byId("upload").elements;
let graphs = new Map();
let uploading = null;

export function listenToForms(onJob) {
  byId("request").onsubmit = (event) => {
    event.preventDefault();
    whileBusy(event.submitter, () => reporting("ask-error", async () => onJob(await submit(request()))));
  };
  asked.graph.onchange = () => {
    byId("uploaded").replaceChildren();
    showSize();
  };
  byId("open-upload").onclick = () => byId("upload-dialog").showModal();
  byId("close-upload").onclick = () => byId("upload-dialog").close();
  byId("upload-dialog").onclose = () => uploading?.abort();
  sent.file.onchange = () => {
    sent.name.value = nameFor(sent.file.files[0]?.name ?? "");
    showReplacement();
  };
  sent.name.oninput = showReplacement;
  byId("upload").onsubmit = (event) => {
    event.preventDefault();
    whileBusy(byId("send"), () => reporting("upload-error", sendFile));
  };
}

export async function listGraphs(chosen = asked.graph.value) {
  graphs = new Map((await get("/graphs")).graphs.map((graph) => [graph.name, graph]));
  const options = [...graphs.keys()].map((name) => new Option(name, name, false, name === chosen));
  asked.graph.replaceChildren(...(options.length ? options : [new Option("None yet", "")]));
  showSize();
}

function request() {
  const given = (names) =>
    Object.fromEntries(names.filter((name) => asked[name].value).map((name) => [name, asked[name].valueAsNumber]));
  const budget = given(["queries", "requests", "round_trips", "seconds"]);
  const share = (field) => Number((field.valueAsNumber / 100).toPrecision(12));
  return {
    graph: asked.graph.value,
    relative_error: asked.relative_error.value ? share(asked.relative_error) : null,
    epsilon: share(asked.epsilon),
    confidence: share(asked.confidence),
    algorithm: asked.algorithm.value,
    minimize: asked.minimize.value,
    budget: Object.keys(budget).length ? budget : null,
    ...given(["seed", "target_ratio"]),
  };
}

function showSize() {
  const graph = graphs.get(asked.graph.value);
  if (!graph) setText("graph-size", "Upload a file to begin.");
  else if (graph.backend) setText("graph-size", `A configured ${graph.backend} source`);
  else if (graph.rule) setText("graph-size", `${number(graph.vertices)} rows, ${number(graph.edges)} conflicts`);
  else setText("graph-size", `${number(graph.vertices)} vertices, ${number(graph.edges)} edges`);
}

function showReplacement() {
  setText("replaces", graphs.has(sent.name.value) ? "This replaces the graph of that name." : "");
}

const nameFor = (filename) =>
  filename
    .replace(/(\.(gz|bz2|xz|zip|tar|tgz))+$/i, "")
    .replace(/\.[^.]*$/, "")
    .replace(/[^\w.-]+/g, "-")
    .replace(/^[._-]+|[._-]+$/g, "")
    .slice(0, 128);

async function sendFile() {
  const { file, name, ...reading } = Object.fromEntries(new FormData(byId("upload")));
  const options = [["filename", file.name], ...Object.entries(reading).filter(([, value]) => value)];
  uploading = new AbortController();
  setText("send", "Uploading…");
  try {
    const graph = await upload(name, file, options, uploading.signal);
    await listGraphs(graph.name);
    const how = element("p", { class: "hint" }, graph.read_as.summary);
    byId("uploaded").replaceChildren(how, ...graph.warnings.map(caveat));
    byId("upload").reset();
    showReplacement();
    byId("upload-dialog").close();
  } catch (error) {
    byId("reading").open ||= error.status === 422; // its message names the option that helps
    throw error;
  } finally {
    setText("send", "Upload");
  }
}
