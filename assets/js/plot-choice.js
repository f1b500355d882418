// Several plots that take turns in one place. The pressed buttons, joined by "_", spell the id of the one that shows.
import { actions } from "./dom.js";

/** @type {(data: object, pressed: HTMLElement) => void} */
function choosePlot(_, pressed) {
  const choice = pressed.closest(".plot-choice");
  if (!choice || !pressed.parentElement) return;
  for (const each of pressed.parentElement.children) each.setAttribute("aria-pressed", String(each === pressed));
  const parts = [...choice.querySelectorAll("[data-part][aria-pressed=true]")].map((each) => each.getAttribute("data-part"));
  for (const card of choice.querySelectorAll(".plot-card")) card.classList.toggle("unchosen", card.id !== `card-${parts.join("_")}`);
}

Object.assign(actions, { choosePlot });
