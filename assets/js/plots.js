// Draws the views of figures.py into plot cards, keeping each plot's zoom.
import { look } from "./display.js";
import { actions, byId, element, inSight, on, setProps, withSubscripts } from "./dom.js";

const CONFIG = { displayModeBar: false, showSendToCloud: false, doubleClick: false, showTips: false };
const MARKER_SIZES = { linepoints: 5, rings: 10, bounds: 8 };
const cards = new Map();
const due = new Set();
let draining = false;

const plotlyLoaded = new Promise((resume) =>
  window.Plotly ? resume() : byId("plotly-script").addEventListener("load", resume),
);

/** Shows `view` in the card `id`: at once if it is `urgent`, and otherwise between frames. */
export function draw(id, view, urgent = false) {
  if (!cards.has(id)) adopt(id);
  cards.get(id).view = view;
  if (urgent && window.Plotly) render(id);
  else redraw(id);
}

export const viewIn = (id) => cards.get(id)?.view;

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
    setTimeout(next, 16);
    render([...due].find((other) => inSight(byId(`plot-${other}`))) ?? [...due][0]);
  };
  setTimeout(next, 16);
}

function render(id) {
  due.delete(id);
  const card = cards.get(id);
  const { view } = card;
  const style = look();
  const frame = byId(`card-${id}`);
  const plot = byId(`plot-${id}`);
  frame.querySelector(".plot-title").replaceChildren(...withSubscripts(view.title));
  frame.querySelector(".plot-note").replaceChildren(...withSubscripts(view.note));
  frame.querySelector(".legend").replaceChildren(...legend(id, card, style));
  frame.classList.toggle("zoomed", Object.keys(card.zoom).length > 0);
  plot.setAttribute("aria-label", `Plot: ${view.title}. Its Save menu has the data.`);
  card.size = sizeOf(plot);
  if (!plot.clientWidth) return;
  const curves = view.curves.filter((curve) => !card.hidden.has(curve.name));
  const traces = curves.flatMap((curve) => curve.traces.map((trace) => styled(trace, curve, view, style)));
  const first = !plot.on;
  window.Plotly.react(plot, traces, layout(card, curves, traces, plot, style), CONFIG);
  if (first) followZoom(id, plot);
}

function styled(trace, curve, { factors }, style) {
  const colour = style.colour(curve.colour);
  const scaled = (values, factor) => values.map((value) => (value === null ? null : value / factor));
  const width = (trace.line.width ?? (curve.kept || curve.style === "dot" ? 1.6 : 2.2)) * style.scale;
  const bars = trace.error_y && {
    ...trace.error_y,
    array: scaled(trace.error_y.array, factors.y),
    arrayminus: scaled(trace.error_y.arrayminus, factors.y),
    color: colour,
  };
  return {
    ...trace,
    x: scaled(trace.x, factors.x),
    y: scaled(trace.y, factors.y),
    line: { ...trace.line, color: colour, width },
    marker: { ...trace.marker, color: colour, size: (MARKER_SIZES[curve.style] ?? 6) * style.scale },
    fillcolor: `${colour}2b`,
    ...(bars && { error_y: bars }),
  };
}

function layout({ view, zoom }, curves, traces, plot, style) {
  const size = 12 * style.scale;
  const scale = (name, factor) => {
    const zoomed = zoom[name]?.type === view.layout[name].type;
    const { type, range } = { ...view.layout[name], ...(zoomed && { range: rescaled(zoom[name], factor) }) };
    const room = name === "xaxis" ? Math.max(3, Math.floor(plot.clientWidth / size / 6.5)) : 6;
    const ticks = type === "log" ? decadeTicks(range, traces, name[0], room) : { nticks: room + 1 };
    return { type, ...(range && { range }), ...ticks, tickangle: 0 };
  };
  const axis = (name, factor) => ({
    ...scale(name, factor),
    title: { ...view.layout[name].title, standoff: 6, font: { size: size + 1, color: style.ink } },
    gridcolor: style.grid,
    linecolor: style.muted,
    showline: true,
    zeroline: false,
    ticks: "outside",
    ticklen: 3,
    tickcolor: style.muted,
    exponentformat: "power",
    minexponent: 4,
    minorloglabels: "complete",
    hoverformat: ".5~g",
  });
  const marks = curves.filter((curve) => curve.mark !== undefined);
  return {
    width: plot.clientWidth,
    height: plot.clientHeight,
    margin: { l: leftMargin(traces) * size, r: 1.4 * size, t: size * 0.7, b: 3.7 * size },
    font: { family: style.font, size, color: style.muted },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    showlegend: false,
    hovermode: "closest",
    hoverlabel: { namelength: -1 },
    // On a touch screen a drag must scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    xaxis: axis("xaxis", view.factors.x),
    yaxis: axis("yaxis", view.factors.y),
    shapes: marks.map((curve) => ({
      type: "line",
      x0: curve.mark / view.factors.x,
      x1: curve.mark / view.factors.x,
      yref: "paper",
      y0: 0,
      y1: 1,
      line: { color: style.colour(curve.colour), width: 1.5 * style.scale, dash: "dot" },
    })),
  };
}

/** In font sizes. Plotly's automatic margins would cost a second layout pass on every repaint. */
function leftMargin(traces) {
  const tallest = Math.max(...traces.map((trace) => Math.max(...trace.y)));
  return tallest > 0.05 && tallest < 5000 ? 5.4 : 6.8;
}

/** Plotly's own labels between the decades collide, so a wide axis gets whole decades only. */
function decadeTicks(range, traces, letter, room) {
  const logs = range ?? traces.flatMap((trace) => trace[letter].filter((value) => value > 0).map(Math.log10));
  const span = Math.max(...logs) - Math.min(...logs);
  if (span >= 2) return { dtick: Math.ceil(span / room) };
  return span > 0.7 ? { dtick: "D2", tickformat: "~g" } : { nticks: room - 1 };
}

/** A zoom in the axis's present unit, which may have changed from minutes to hours since. */
function rescaled(zoom, factor) {
  const ratio = zoom.factor / factor;
  return zoom.range.map((end) => (zoom.type === "log" ? end + Math.log10(ratio) : end * ratio));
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
  plot.on("plotly_doubleclick", () => actions.resetZoom({ card: id }));
}

function legend(id, card, style) {
  // Kept curves are named once, in their own list.
  const named = card.view.curves.filter((curve) => !curve.kept);
  if (named.length === 1 && !named[0].band && named[0].mark === undefined) return [];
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

// MathJax is large, so it loads only when a formula is first opened.
document.addEventListener(
  "toggle",
  ({ target }) => {
    if (!target.dataset.formula) return;
    const props = { children: target.dataset.formula, mathjax: true };
    setProps(target.lastChild.id, { children: { namespace: "dash_core_components", type: "Markdown", props } });
  },
  true,
);
