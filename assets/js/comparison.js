// The table of kept curves: each can be named, and gone back to.
import { fieldsOf } from "./address.js";
import { open } from "./answers.js";
import { actions, button, element, saveFile, withSubscripts } from "./dom.js";
import { ask } from "./lanes.js";
import { state } from "./state.js";

const holder = element("div", "table-scroll");
const saves = [button("Save as CSV", "saveComparison", { format: "csv" }), button("Save as LaTeX", "saveComparison", { format: "tex" })];
const fold = element("details", "comparison", element("summary", "", "Compare in a table"), holder, element("div", "button-row", ...saves));
let shownFor = "";
let rename = () => {};

export function withName(query, name) {
  const fields = fieldsOf(query);
  fields.set("name", name);
  return fields.toString();
}

/** The fold, which keeps its state from one call to the next. `renamed` gets a curve's place and its new name. */
export function comparison(renamed) {
  rename = renamed;
  fill();
  return fold;
}

async function fill() {
  const wanted = state.kept.map((query) => withName(query, "")).join("\n");
  if (!fold.open || !wanted || wanted === shownFor) return;
  shownFor = wanted;
  holder.replaceChildren(element("p", "help", "Computing…"));
  const { rows, error } = await ask("comparison", { page: state.page, kept: state.kept });
  if (wanted !== shownFor) return;
  if (error) return holder.replaceChildren(element("p", "notice error", error));
  const [head, ...body] = rows;
  const cells = (tag, texts) => texts.map((text) => element(tag, "", ...withSubscripts(text)));
  const row = (texts, place) =>
    element("tr", "", element("td", "", nameBox(place)), ...cells("td", texts), element("td", "", button("Go back", "returnToKept", { place })));
  const titles = element("tr", "", ...cells("th", ["Name", ...head]), element("td"));
  holder.replaceChildren(element("table", "", element("thead", "", titles), element("tbody", "", ...body.map(row))));
}

function nameBox(place) {
  const value = fieldsOf(state.kept[place]).get("name") ?? "";
  const box = Object.assign(element("input"), { value, placeholder: `Curve ${place + 1}`, maxLength: 60, ariaLabel: `Name of curve ${place + 1}` });
  box.addEventListener("change", () => rename(place, box.value.trim()));
  return box;
}

fold.addEventListener("toggle", fill);
actions.returnToKept = ({ place }) => open(state.kept[place]);
actions.saveComparison = async ({ format }) => saveFile(await ask("comparison", { page: state.page, kept: state.kept, format }));
