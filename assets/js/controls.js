// Keeps each setting's box, slider and message in step. The server does all the parsing and checking.
// @ts-nocheck
import { byId, setProps, unfoldAround } from "./dom.js";
import { addOptions, listenToWidgets, released, tickOptions, writeBox } from "./widgets.js";

const LONGEST_QUOTED = 60;

let controls = {};
let onEdit = () => {};
// What each widget holds. A change that only echoes this is ours, not the user's.
const held = new Map();

export function adoptControls(described, listener) {
  controls = described;
  onEdit = listener;
  listenToWidgets(widgetChanged);
  for (const [key, control] of Object.entries(controls)) {
    Object.assign(control, { own: { unit: control.unit, stops: control.stops }, centre: null });
    addOptions(key);
    for (const [id, value] of widgetValues(key, control.text)) {
      held.set(id, JSON.stringify(value));
      tickOptions(id, value);
    }
    byId(`box-${key}`)?.setAttribute("aria-describedby", `help-${key} message-${key}`);
  }
  // Dash loads its slider late, and gives the thumb no name.
  const watcher = new MutationObserver(() => nameThumbs() && watcher.disconnect());
  if (!nameThumbs()) watcher.observe(byId("content"), { childList: true, subtree: true });
}

export const nameOf = (key) => controls[key]?.name ?? key;
export const affects = (key) => controls[key]?.affects ?? (key === "name" ? "display" : "model");
export const jobOf = (key) => controls[key]?.job;
export const isControl = (key) => Object.hasOwn(controls, key);

function nameThumbs() {
  const sliders = Object.keys(controls).filter((key) => controls[key].stops.length);
  return sliders.map(describeThumb).every(Boolean);
}

function describeThumb(key) {
  const thumb = byId(`control-${key}`).querySelector("[role=slider]");
  thumb?.setAttribute("aria-label", controls[key].name);
  thumb?.setAttribute("aria-valuetext", withUnit(key, controls[key].text));
  return thumb;
}

function widgetValues(key, text) {
  const { kind, stops } = controls[key];
  if (kind === "choice") return [[`choice-${key}`, text]];
  if (kind === "switch") return [[`switch-${key}`, text === "on" ? ["on"] : []]];
  if (!stops.length) return [[`box-${key}`, text]];
  const numbered = stops.filter(Boolean);
  const distances = numbered.map((stop) => Math.abs(stop - text));
  // Far past either end all the distances round to the same float.
  const nearest = Number(text) >= Number(numbered.at(-1)) ? numbered.length - 1 : distances.indexOf(Math.min(...distances));
  return [
    [`box-${key}`, text],
    [`slider-${key}`, text === "" ? stops.length - 1 : nearest],
  ];
}

/** The value around which each moved control lies. It tells the server which unit and range the user sees. */
export const centres = () => Object.fromEntries(Object.entries(controls).flatMap(([key, { centre }]) => (centre ? [[key, centre]] : [])));

/**
 * A unit and a slider follow “Show amounts”, and a value outside their own range. Without a `box` they are their own.
 * They do not move under an edit that the server has yet to accept, which was made in the present unit.
 */
export function showBox(key, box, isEdited) {
  const control = controls[key];
  const { unit, stops, centre = null } = box ?? control.own;
  if (isEdited && centre !== control.centre) return;
  if (control.unit !== unit) byId(`control-${key}`).querySelector(".unit").textContent = unit;
  if (control.stops.length !== stops.length) {
    released(`slider-${key}`);
    setProps(`slider-${key}`, { max: stops.length - 1 });
  }
  Object.assign(control, { unit, stops, centre });
}

export function showValue(key, text) {
  controls[key].text = text;
  for (const [id, value] of widgetValues(key, text)) {
    if (held.get(id) === JSON.stringify(value)) continue;
    held.set(id, JSON.stringify(value));
    released(id);
    if (id.startsWith("box-")) writeBox(id, value);
    else if (!tickOptions(id, value)) setProps(id, { value });
  }
  describeThumb(key);
}

function widgetChanged(id, value) {
  if (!held.has(id) || held.get(id) === JSON.stringify(value)) return;
  held.set(id, JSON.stringify(value));
  const [widget, key] = id.split("-");
  let text = value ?? "";
  if (widget === "switch") text = value.length ? "on" : "off";
  if (widget === "slider") text = controls[key].stops[value];
  onEdit(key, text, widget === "box", widget === "slider");
  if (widget === "slider") showValue(key, text);
}

/** Puts a message beside a field. A problem also opens the fold that hides it, and comes into sight. */
export function showMessage(key, text, isProblem) {
  const message = byId(`message-${key}`);
  if (message.textContent === text) return;
  message.textContent = text;
  byId(`control-${key}`).classList.toggle("invalid", isProblem);
  byId(`box-${key}`)?.setAttribute("aria-invalid", isProblem);
  if (!isProblem) return;
  unfoldAround(message);
  // Under a finger that is dragging a slider, the page must stay put.
  if (!document.querySelector(".dash-slider-container:active")) message.scrollIntoView({ block: "nearest" });
}

export function showIdle(keys) {
  for (const key of Object.keys(controls)) byId(`control-${key}`).hidden = keys.includes(key);
}

/** Marks the settings that are not at their defaults, so that a closed fold can say that it holds one. */
export function showChanged(keys) {
  for (const key of Object.keys(controls)) byId(`control-${key}`).classList.toggle("changed", keys.includes(key));
}

/** The setting and its present value, in words. */
export function describe(key) {
  const { name, kind, text } = controls[key];
  if (kind === "choice") return `${name}: ${byId(`choice-${key}`).querySelector(`[data-value="${text}"]`).textContent}`;
  if (text.length > LONGEST_QUOTED) return `${name} = ${text.slice(0, LONGEST_QUOTED / 3)}…`;
  return kind === "switch" || !text ? `${name}: ${withUnit(key, text)}` : `${name} = ${withUnit(key, text)}`;
}

export const withUnit = (key, text) => (text === "" && byId(`box-${key}`)?.placeholder) || `${text} ${controls[key].unit}`.replace(" °", "°").trim();
