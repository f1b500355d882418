// Hears what the user does to a setting's widgets, from the document's own events and ARIA states.
// A Dash callback would bring the same news, after some 20 ms of the page's time for each widget that changes.
// @ts-nocheck
import { byId, element, setProps } from "./dom.js";

// Dash draws a value that the script sets a little later, and that must not pass for the user's move.
const inHand = new Set();

/** The script is about to set this widget. */
export const released = (id) => inHand.delete(id);

const keyOf = (node) => node.closest(".control")?.id.replace("control-", "");

/** Gives a choice its radio buttons, or a switch its box. */
export function addOptions(key) {
  for (const label of byId(`control-${key}`).querySelectorAll(".option")) {
    const input = Object.assign(element("input"), { type: label.dataset.input, name: key, value: label.dataset.value });
    input.setAttribute("aria-describedby", `help-${key} message-${key}`);
    label.prepend(input);
  }
}

/** Whether this widget has options, which then show `value`. */
export function tickOptions(id, value) {
  const inputs = document.querySelectorAll(`#${id} .option input`);
  for (const input of inputs) input.checked = [value].flat().includes(input.value);
  return inputs.length > 0;
}

const DASH_LATER_MS = 200;
const dashTimers = new Map();

/** Dash takes some 10 ms to redraw a box, so the text goes in at once, and Dash hears of it after the plot's repaint. */
export function writeBox(id, value) {
  const box = byId(id);
  clearTimeout(dashTimers.get(id));
  box.value = value;
  if (box === document.activeElement) return setProps(id, { value });
  dashTimers.set(id, setTimeout(() => box === document.activeElement || setProps(id, { value }), DASH_LATER_MS));
}

/** `changed` gets a widget's id, and its value as Dash holds it. */
export function listenToWidgets(changed) {
  const page = byId("content");
  const take = ({ target, type, buttons }) => {
    if ((type !== "pointermove" || buttons) && target.closest(".dash-slider-container")) inHand.add(`slider-${keyOf(target)}`);
  };
  for (const type of ["pointerdown", "pointermove", "keydown"]) page.addEventListener(type, take, true);

  new MutationObserver((moves) => {
    for (const { target } of moves) {
      const id = `slider-${keyOf(target)}`;
      if (inHand.has(id)) changed(id, Number(target.getAttribute("aria-valuenow")));
    }
  }).observe(page, { subtree: true, attributeFilter: ["aria-valuenow"] });

  page.addEventListener("change", ({ target }) => {
    if (target.type === "radio") changed(`choice-${keyOf(target)}`, target.value);
    else if (target.type === "checkbox") changed(`switch-${keyOf(target)}`, target.checked ? ["on"] : []);
    else if (target.id) changed(target.id, target.value);
  });
  // Firefox does not always follow Enter with a change.
  page.addEventListener("keydown", ({ key, target }) => key === "Enter" && target.id.startsWith("box-") && changed(target.id, target.value));
}
