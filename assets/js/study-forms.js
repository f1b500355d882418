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

/** One setting with its range. `use()` says whether it makes a curve, a family or a map. */
function axisFields(title, settings, use, optional) {
  const key = select("key", [...(optional ? [["", "Nothing"]] : []), ...settings.map((each) => [each.key, plain(each.name)])]);
  const [from, to, count] = ["from", "to", "count"].map((name) => box(name));
  const log = Object.assign(element("input"), { type: "checkbox" });
  const range = [labelled("From", from), labelled("To", to), labelled("Points", count), element("label", "tick", log, "Log scale")];
  const chosen = () => settings.find((each) => each.key === key.value);
  function show(given) {
    const values = given ?? { ...chosen()?.[use() === "family" ? "family" : "curve"], count: POINTS[use()] };
    const unit = chosen()?.unit ? ` (${chosen().unit})` : "";
    for (const label of range) label.hidden = label.querySelector("input").disabled = !chosen()?.curve;
    [from.value, to.value, count.value, log.checked] = [values.from ?? "", values.to ?? "", values.count ?? "", Boolean(values.log)];
    [range[0].firstChild.textContent, range[1].firstChild.textContent] = [`From${unit}`, `To${unit}`];
  }
  key.addEventListener("change", () => show());
  const read = () => ({ key: key.value, from: from.value, to: to.value, count: count.value, log: log.checked });
  return { row: element("div", "fields", labelled(title, key), ...range), key, count, show, read, chosen };
}

/** `filled` is what an earlier form's `read` gave. */
export function sweepForm(settings, filled, run, ...buttons) {
  const number = numberChoice();
  const scale = select("scale", [["", "Automatic"], ["linear", "Linear"], ["log", "Logarithmic"]]);
  const draw = select("draw", [["curves", "A family of curves"], ["map", "A heat map"]]);
  const isMap = () => draw.value === "map" && !draw.parentNode.hidden;
  const first = axisFields("Against", settings, () => (isMap() ? "map" : "curve"), false);
  const second = axisFields("And also", settings, () => (isMap() ? "map" : "family"), true);
  second.row.append(labelled("Draw as", draw));
  const offerMap = () => (draw.parentNode.hidden = !(first.chosen()?.curve && second.chosen()?.curve));
  for (const axis of [first, second]) axis.key.addEventListener("change", offerMap);
  draw.addEventListener("change", () => {
    second.show();
    first.count.value = POINTS[isMap() ? "map" : "curve"];
  });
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
