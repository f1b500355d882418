// The forms of a sweep and of a search, built from the numbers on the page and the settings that apply.
import { element } from "./dom.js";
import { box, formOf, labelled, select } from "./fields.js";
import { state } from "./state.js";

const POINTS = { curve: 30, family: 3, map: 20 };

const plain = (text) => text.replaceAll("_", "");

const numbers = () => [...state.numbers].flatMap(([section, list]) => list.map((number) => ({ ...number, section })));
const numberChoice = () => select("number", numbers().map(({ key, label }) => [key, plain(label)]));
export const sectionOf = (key) => numbers().find((number) => number.key === key)?.section ?? "";

function choose(choice, value) {
  if ([...choice.options].some((option) => option.value === value)) choice.value = value;
}

const SPACINGS = [["even", "Even"], ["log", "Logarithmic"], ["list", "A list"]];

/** One setting with its values. `use()` says whether it makes a curve, a family or a map. */
function axisFields(title, settings, use, optional) {
  const key = select("key", [...(optional ? [["", "Nothing"]] : []), ...settings.map((each) => [each.key, plain(each.name)])]);
  const spacing = select("spacing", SPACINGS);
  const boxes = { from: box("from"), to: box("to"), count: box("count"), list: box("list") };
  Object.assign(boxes.list, { maxLength: 4000, placeholder: "such as 0, 0.4, 1" });
  const labels = [labelled("Spacing", spacing), ...Object.values(boxes).map((input) => labelled("Points", input))];
  const chosen = () => settings.find((each) => each.key === key.value);
  const usual = () => ({ ...chosen()?.[use() === "family" ? "family" : "curve"], count: POINTS[use()] });
  let text = ""; // The values exactly as they were loaded, until the user changes them.
  let typed = []; // The fields that no suggestion may overwrite.

  function showBoxes() {
    const unit = chosen()?.unit ? ` (${chosen().unit})` : "";
    for (const [name, words] of Object.entries({ from: "From", to: "To", list: "Values" })) boxes[name].previousSibling.textContent = words + unit;
    spacing.parentNode.hidden = !chosen()?.curve;
    for (const [name, input] of Object.entries(boxes)) {
      input.parentNode.hidden = input.disabled = !chosen()?.curve || (name === "list") !== (spacing.value === "list");
    }
  }
  function fill(values, names) {
    const all = { ...values, spacing: values.list !== undefined ? "list" : values.log ? "log" : "even" };
    for (const name of names) (boxes[name] ?? spacing).value = all[name] ?? "";
    showBoxes();
  }
  const everything = ["spacing", ...Object.keys(boxes)];
  function show(given) {
    [text, typed] = [given?.text ?? "", given ? (given.typed ?? everything) : []];
    fill(given ?? usual(), everything);
  }
  /** The ends and the spacing make one range, so a change to any of them keeps all three. */
  const suggest = () => fill(usual(), [...(typed.some((name) => name !== "count") ? [] : ["from", "to", "spacing"]), ...(typed.includes("count") ? [] : ["count"])]);

  const row = element("div", "fields", labelled(title, key), ...labels);
  row.addEventListener("input", ({ target: { name } }) => {
    if (everything.includes(name)) [text, typed] = ["", [...new Set([...typed, name])]];
  });
  key.addEventListener("change", () => show());
  spacing.addEventListener("change", showBoxes);
  function read() {
    const list = spacing.value === "list" ? boxes.list.value : undefined;
    return { key: key.value, from: boxes.from.value, to: boxes.to.value, count: boxes.count.value, log: spacing.value === "log", list, text, typed };
  }
  return { row, key, show, suggest, read, chosen };
}

/** `filled` is what an earlier form's `read` gave, or a loaded sweep, which may use what the page does not offer. */
export function sweepForm(offered, filled, run, ...buttons) {
  const loaded = (filled?.axes ?? []).filter((axis) => axis.name && !offered.some(({ key }) => key === axis.key));
  const settings = [...offered, ...loaded.map((axis) => ({ ...axis, curve: axis.numeric && axis, family: axis }))];
  const number = numberChoice();
  if (filled?.axes[0]?.name && filled.plot && !sectionOf(filled.plot)) number.append(new Option(filled.plot, filled.plot));
  const scale = select("scale", [["", "Automatic"], ["linear", "Linear"], ["log", "Logarithmic"]]);
  const draw = select("draw", [["curves", "A family of curves"], ["map", "A heat map"]]);
  const isMap = () => draw.value === "map" && !draw.parentNode.hidden;
  const first = axisFields("Against", settings, () => (isMap() ? "map" : "curve"), false);
  const second = axisFields("And also", settings, () => (isMap() ? "map" : "family"), true);
  second.row.append(labelled("Draw as", draw));
  const offerMap = () => (draw.parentNode.hidden = !(first.chosen()?.curve && second.chosen()?.curve));
  for (const axis of [first, second]) axis.key.addEventListener("change", offerMap);
  draw.addEventListener("change", () => [first, second].forEach((axis) => axis.suggest()));
  const read = () => ({
    plot: number.value,
    scale: scale.value,
    draw: isMap() ? "map" : "curves",
    axes: [first, second].filter((axis) => axis.key.value).map((axis) => axis.read()),
  });
  for (const [choice, value] of [[number, filled?.plot], [scale, filled?.scale], [draw, filled?.draw]]) choose(choice, value);
  [first, second].forEach((axis, place) => {
    const given = filled?.axes[place];
    choose(axis.key, given?.key);
    axis.show(given?.key === axis.key.value ? given : undefined);
  });
  offerMap();
  const start = element("div", "button-row", element("button", "primary", "Sweep"), ...buttons);
  const rows = [element("div", "fields", labelled("Plot", number), labelled("Its scale", scale)), first.row, second.row, start];
  return Object.assign(formOf(rows, () => run(read())), { read });
}

/** A number that was typed while its box had the unit `before` keeps its meaning under `now`. */
export const keepingUnit = (text, before, now) => (before !== now && /^[-−+\d.,e\s]+$/i.test(text) ? `${text} ${before || "molecules"}` : text);

export function solveForm(settings, filled, run) {
  const key = select("key", settings.filter((each) => each.curve).map((each) => [each.key, plain(each.name)]));
  const [number, wanted] = [numberChoice(), box("wanted", filled?.wanted)];
  choose(key, filled?.key);
  choose(number, filled?.number);
  const equals = labelled("Equals", wanted);
  let shown = filled ?? {};
  // A bare number is in the tile's unit, which can change with the tile's value.
  function showUnit() {
    const unit = numbers().find((each) => each.key === number.value)?.unit ?? "";
    if (shown.number === number.value) wanted.value = keepingUnit(wanted.value, shown.unit, unit);
    shown = { number: number.value, unit };
    equals.firstChild.textContent = unit ? `Equals (${unit})` : "Equals";
  }
  number.addEventListener("change", showUnit);
  showUnit();
  const read = () => ({ key: key.value, wanted: wanted.value, ...shown });
  const fields = [labelled("Find", key), labelled("At which", number), equals, element("button", "primary", "Solve")];
  return Object.assign(formOf([element("div", "fields", ...fields)], () => run(read())), { read, showUnit });
}
