// A plot is drawn from layers: the answer's sections, then kept curves and simulated points over them.
import { byId } from "./dom.js";
import { draw } from "./plots.js";

const layers = new Map();
const staleLayers = new Set();

/** A stale layer belongs to earlier settings. Over a plot that is already new, its curves are drawn faded. */
export const markLayer = (name, isStale) => (isStale ? staleLayers.add(name) : staleLayers.delete(name));

/** Replaces a layer with `plots`. Overlays have curves only, and wait for a layer that has axes. */
export function setLayer(name, plots, { urgent = false, isStale = false } = {}) {
  markLayer(name, isStale);
  const before = layers.get(name) ?? [];
  layers.set(name, plots);
  const ids = [...new Set([...plots, ...before].map((plot) => plot.id))];
  ids.forEach((id, index) => compose(id, urgent && index === 0));
}

export const cardsOf = (name) => (layers.get(name) ?? []).filter((plot) => plot.title).map((plot) => byId(`card-${plot.id}`));

function compose(id, urgent) {
  const parts = [...layers].flatMap(([name, plots]) => plots.filter((plot) => plot.id === id).map((plot) => faded(plot, name)));
  const base = parts.find((plot) => plot.title);
  const card = byId(`card-${id}`);
  const others = parts.filter((plot) => plot !== base).flatMap((plot) => plot.curves);
  // A plot that says nothing is still worth seeing beside a kept curve.
  card.hidden = base ? Boolean(base.aside) && !others.some((curve) => curve.kept) : "optional" in card.dataset;
  if (!base) return;
  const [under, over] = [true, false].map((kept) => others.filter((curve) => Boolean(curve.kept) === kept));
  draw(id, { ...base, layout: withRoomFor(under, base), curves: [...under, ...base.curves, ...over] }, urgent);
}

const faded = (plot, name) => (plot.title || !staleLayers.has(name) ? plot : { ...plot, curves: plot.curves.map((curve) => ({ ...curve, isStale: true })) });

/** A fixed range suits the live curve, so it is raised where a kept one would be cut off. */
function withRoomFor(kept, { layout, factors }) {
  const { range, type } = layout.yaxis;
  if (!kept.length || !range || type === "log") return layout;
  const highest = Math.max(...kept.flatMap((curve) => curve.traces.flatMap((trace) => trace.y))) / factors.y;
  return highest <= range[1] ? layout : { ...layout, yaxis: { ...layout.yaxis, range: [range[0], 1.05 * highest] } };
}
