// Keys for what would otherwise need a pointer: a plot's zoom, the menus, and skipping to the answer.
import { actions, byId, closeMenus } from "./dom.js";

const ZOOMS = { "+": 0.7, "=": 0.7, "-": 1 / 0.7 };
// The axis that an arrow moves along, and by what share of its range.
const PANS = { ArrowLeft: ["xaxis", -0.2], ArrowRight: ["xaxis", 0.2], ArrowDown: ["yaxis", -0.2], ArrowUp: ["yaxis", 0.2] };

function moved([low, high], scale, shift) {
  const [middle, half] = [(low + high) / 2 + shift * (high - low), (scale * (high - low)) / 2];
  return [middle - half, middle + half];
}

/** Whether the key was used. Until a plot is zoomed, the arrows still scroll the page. */
function steerPlot(plot, key) {
  const change = (axis, scale, shift) => ({ [`${axis}.range`]: moved(plot.layout[axis].range, scale, shift) });
  if (key in ZOOMS) {
    window.Plotly.relayout(plot, { ...change("xaxis", ZOOMS[key], 0), ...change("yaxis", ZOOMS[key], 0) });
  } else if (!plot.closest(".zoomed")) {
    return false;
  } else if (key in PANS) {
    window.Plotly.relayout(plot, change(PANS[key][0], 1, PANS[key][1]));
  } else if (key === "0") {
    actions.resetZoom({ card: plot.id.replace("plot-", "") });
  } else {
    return false;
  }
  return true;
}

function stepThroughMenu(menu, key) {
  const step = { ArrowDown: 1, ArrowUp: -1 }[key];
  if (!step) return false;
  menu.open = true;
  const items = [...menu.querySelectorAll("summary, button, a, input")].filter((item) => item.offsetParent);
  items.at((items.indexOf(document.activeElement) + step) % items.length).focus();
  return true;
}

addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || !target.closest) return;
  const menu = target.closest(".menu");
  const used = menu ? stepThroughMenu(menu, key) : target.matches(".plot") && target.layout && steerPlot(target, key);
  if (used) event.preventDefault();
});

// An open menu would cover what the focus has moved on to.
addEventListener("focusin", ({ target }) => closeMenus(target.closest?.(".menu")));

// A link to "#…" would overwrite the part of the address that holds the schedule.
actions.skip = () => {
  const goal = document.querySelector(".summary") ?? byId("content");
  goal.tabIndex = -1;
  goal.focus();
};
