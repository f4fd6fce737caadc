// Building the page. Text goes in only as text nodes, so no name or id can become markup.

export const byId = (id) => document.getElementById(id);

export const element = (tag, attributes, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const shape = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** Leaves equal text alone, or a screen reader would announce it again. */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** Runs an action, and shows its failure in the alert with this id. */
export async function reporting(id, action) {
  setText(id, "");
  try {
    await action();
  } catch (error) {
    if (error.name !== "AbortError") setText(id, error.message);
  }
}

/** Runs one action of a button at a time. A disabled button would drop the keyboard's focus. */
export async function whileBusy(button, action) {
  if (button.ariaDisabled === "true") return;
  button.ariaDisabled = "true";
  try {
    await action();
  } finally {
    button.ariaDisabled = "false";
  }
}

export const number = new Intl.NumberFormat("en").format;
export const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 }).format;
export const caveat = (text) => element("p", { class: "caveat" }, text);
export const graphName = ({ request: { graph } }) => graph.url ?? graph;
export const hasEnded = (job) => !["queued", "running"].includes(job.status);
