// Draws the views of figures.py into plot cards, keeping each plot's zoom.
import { isCalm } from "./calm.js";
import { look } from "./display.js";
import { actions, byId, element, inSight, on, withSubscripts } from "./dom.js";
import { layout, styled } from "./plot-style.js";

const CONFIG = { displayModeBar: false, showSendToCloud: false, doubleClick: false, showTips: false };
const cards = new Map();
const due = new Set();
let draining = false;

const plotlyLoaded = new Promise((resume) =>
  window.Plotly ? resume() : byId("plotly-script").addEventListener("load", resume),
);

/**
 * Shows `view` in the card `id`: at once if it is `urgent`, and otherwise between frames.
 * The zoom and the hidden curves last while its `subject` stays the same.
 */
export function draw(id, view, urgent = false) {
  if (!cards.has(id)) adopt(id);
  const card = cards.get(id);
  if (view.subject !== card.view?.subject) Object.assign(card, { zoom: {}, hidden: new Set() });
  card.view = view;
  if (urgent && window.Plotly) return render(id);
  byId(`card-${id}`).classList.add("undrawn");
  redraw(id);
}

export const viewIn = (id) => cards.get(id)?.view;

/** The names of the curves that are switched off, as a download's request has them. */
export const hiddenIn = (id) => [...(cards.get(id)?.hidden ?? [])].join("\n");

function adopt(id) {
  const card = { zoom: {}, hidden: new Set(), size: "" };
  const plot = byId(`plot-${id}`);
  cards.set(id, card);
  new ResizeObserver(() => card.size !== sizeOf(plot) && redraw(id)).observe(plot);
}

const sizeOf = (plot) => `${plot.clientWidth}x${plot.clientHeight}`;

async function redraw(id) {
  due.add(id);
  if (draining) return;
  draining = true;
  await plotlyLoaded;
  // One plot a frame, so that a slider's own repaint never waits for all of them.
  const next = () => {
    draining = due.size > 0;
    if (!draining) return;
    const chosen = [...due].find((other) => inSight(byId(`plot-${other}`))) ?? (isCalm() && [...due][0]);
    setTimeout(next, chosen ? 16 : 100);
    if (chosen) render(chosen);
  };
  setTimeout(next, 16);
}

/** Writes the words around a plot. They set its card's height, so the page does not move when the plot follows. */
export function caption(id, style = look()) {
  const card = cards.get(id);
  const frame = byId(`card-${id}`);
  frame.querySelector(".plot-title").replaceChildren(...withSubscripts(card.view.title));
  frame.querySelector(".plot-note").replaceChildren(...withSubscripts(card.view.note));
  frame.querySelector(".legend").replaceChildren(...legend(id, card, style));
}

function render(id) {
  due.delete(id);
  const card = cards.get(id);
  const { view } = card;
  const style = look();
  const plot = byId(`plot-${id}`);
  caption(id, style);
  byId(`card-${id}`).classList.remove("undrawn");
  byId(`card-${id}`).classList.toggle("zoomed", Object.keys(card.zoom).length > 0);
  plot.setAttribute("aria-label", `Plot: ${view.title}. Its Save menu has the data.`);
  card.size = sizeOf(plot);
  if (!plot.clientWidth) return;
  const curves = view.curves.filter((curve) => curve.kept || !card.hidden.has(curve.name));
  const traces = curves.flatMap((curve) => curve.traces.map((trace) => styled(trace, curve, view, style)));
  const first = !plot.on;
  window.Plotly.react(plot, traces, layout(card, curves, traces, plot, style), CONFIG);
  if (first) followZoom(id, plot);
}

function followZoom(id, plot) {
  const card = cards.get(id);
  plot.on("plotly_relayout", (change) => {
    for (const name of ["xaxis", "yaxis"]) {
      if (!Object.keys(change).some((key) => key.startsWith(`${name}.range`))) continue;
      const { range, type } = plot.layout[name];
      card.zoom[name] = { range: [...range], type, factor: card.view.factors[name[0]] };
      redraw(id);
    }
  });
  plot.on("plotly_click", ({ points }) => points[0].customdata && card.view.onClick?.(points[0].customdata));
  plot.on("plotly_doubleclick", () => actions.resetZoom({ card: id }));
}

function legend(id, card, style) {
  // Kept curves are named once, in their own list.
  const named = card.view.curves.filter((curve) => curve.name && !curve.kept);
  if (named.length === 1 && !named[0].raw && !named[0].band && named[0].mark === undefined) return [];
  return named.map((curve) => {
    const key = element("i", `key ${curve.style}${curve.band ? " band" : ""}`);
    key.style.color = style.colour(curve.colour);
    const entry = element("button", "", key, element("span", "", ...withSubscripts(curve.name)));
    Object.assign(entry.dataset, { action: "toggleCurve", card: id, name: curve.name });
    entry.setAttribute("aria-pressed", !card.hidden.has(curve.name));
    return entry;
  });
}

actions.resetZoom = ({ card }) => {
  cards.get(card).zoom = {};
  render(card);
};

actions.toggleCurve = ({ card, name }) => {
  const { hidden } = cards.get(card);
  if (!hidden.delete(name)) hidden.add(name);
  render(card);
  byId(`card-${card}`).querySelector(`[data-name="${CSS.escape(name)}"]`).focus();
};

on("restyled", () => cards.forEach((_, id) => redraw(id)));
