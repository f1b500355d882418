// The table of kept curves: each can be named, and gone back to.
import { fieldsOf } from "./address.js";
import { actions, button, element, saveFile, withSubscripts } from "./dom.js";
import { ask } from "./lanes.js";
import { outdatingNumbers, presentDisplay } from "./outdating.js";
import { change } from "./remedies.js";
import { state } from "./state.js";
import { overlaid } from "./view.js";

const holder = element("div", "table-scroll");
const saves = [button("Save as CSV", "saveComparison", { format: "csv" }), button("Save as LaTeX", "saveComparison", { format: "tex" })];
const fold = element("details", "comparison", element("summary", "", "Compare in a table"), holder, element("div", "button-row", ...saves));
let shownFor = "";
let rename = () => {};

export const withName = (query, name) => overlaid(query, { name });
const compared = (format) => ask("comparison", { page: state.page, kept: state.kept, like: presentDisplay(), format });

/** The fold, which keeps its state from one call to the next. `renamed` gets a curve's place and its new name. */
export function comparison(renamed) {
  rename = renamed;
  fill();
  return fold;
}

async function fill() {
  if (!fold.open || !state.kept.length) return;
  const wanted = [presentDisplay(), ...state.kept.map((query) => withName(query, ""))].join("\n");
  if (wanted === shownFor) return showNames();
  shownFor = wanted;
  holder.replaceChildren(element("p", "help", "Computing…"));
  const { rows, error } = await compared();
  if (wanted !== shownFor) return;
  if (error) return holder.replaceChildren(element("p", "notice error", error));
  const [head, ...body] = rows;
  const cells = (tag, texts) => texts.map((text) => element(tag, "", ...withSubscripts(text)));
  const row = (texts, place) =>
    element("tr", "", element("td", "", nameBox(place)), ...cells("td", texts), element("td", "", button("Go back", "returnToKept", { place })));
  const titles = element("tr", "", ...cells("th", ["Name", ...head]), element("td"));
  holder.replaceChildren(element("table", "", element("thead", "", titles), element("tbody", "", ...body.map(row))));
}

const nameAt = (place) => fieldsOf(state.kept[place]).get("name") ?? "";

/** Back or a file can bring the same curves under other names. */
function showNames() {
  holder.querySelectorAll("input").forEach((box, place) => {
    if (box !== document.activeElement) box.value = nameAt(place);
  });
}

function nameBox(place) {
  const box = Object.assign(element("input"), { value: nameAt(place), placeholder: `Curve ${place + 1}`, maxLength: 60, ariaLabel: `Name of curve ${place + 1}` });
  box.addEventListener("change", () => rename(place, box.value.trim()));
  return box;
}

fold.addEventListener("toggle", fill);
// The name stays with the curve, and the page goes on showing results as it does.
actions.returnToKept = ({ place }) => {
  const fields = fieldsOf(state.kept[place]);
  change(outdatingNumbers(state.query, state.kept[place]).map((key) => [key, fields.get(key) ?? ""]));
};
actions.saveComparison = async ({ format }) => saveFile(await compared(format));
