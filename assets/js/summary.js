// The words and numbers of an answer, as elements.
import { button, element, withSubscripts } from "./dom.js";
import { explainer } from "./meanings.js";

const PREFIXES = { warning: "Warning", error: "Problem", good: "Good", info: "Note" };

export function tile({ key, label, text, detail }) {
  const node = element(
    "div",
    "number",
    element("span", "number-label", ...withSubscripts(label), ...explainer(key, label)),
    element("strong", "number-value", text),
    element("span", "number-detail", ...withSubscripts(detail)),
  );
  node.dataset.number = key;
  return node;
}

export function notice({ text, level, remedy }) {
  const prefix = element("span", "unseen", `${PREFIXES[level]}: `);
  // Errors can quote what the user typed, which must stay exactly as it was.
  return element("div", `notice ${level}`, prefix, ...(level === "error" ? [text] : withSubscripts(text)), ...offer(remedy));
}

/** The button that follows a remedy, if there is one. */
export function offer(remedy) {
  if (!remedy) return [];
  const node = button("", "followRemedy", { changes: remedy.changes });
  node.className = "remedy";
  node.append(element("span", "", ...withSubscripts(remedy.label)));
  return [" ", node];
}
