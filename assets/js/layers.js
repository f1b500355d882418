// A plot is drawn from layers: the answer's sections, then kept curves and simulated points over them.
import { byId } from "./dom.js";
import { draw } from "./plots.js";

const MOST_DECADES = 12;
const layers = new Map();

/** Replaces a layer with `plots`. Overlays have curves only, and wait for a layer that has axes. */
export function setLayer(name, plots, { urgent = false } = {}) {
  const before = layers.get(name) ?? [];
  layers.set(name, plots);
  const ids = [...new Set([...plots, ...before].map((plot) => plot.id))];
  ids.forEach((id, index) => compose(id, urgent && index === 0));
}

export const cardsOf = (name) => (layers.get(name) ?? []).filter((plot) => plot.title).map((plot) => byId(`card-${plot.id}`));

function compose(id, urgent) {
  const parts = [...layers.values()].flat().filter((plot) => plot.id === id);
  const base = parts.find((plot) => plot.title);
  const card = byId(`card-${id}`);
  if ("optional" in card.dataset) card.hidden = !base;
  if (!base) return;
  const others = parts.filter((plot) => plot !== base).flatMap((plot) => plot.curves);
  const [under, over] = [true, false].map((kept) => others.filter((curve) => Boolean(curve.kept) === kept));
  draw(id, { ...base, layout: withRoomFor(under, base), curves: [...under, ...base.curves, ...over] }, urgent);
}

/** The axis suits the live curve. It is raised for a kept one, and a vanishing one lowers it by `MOST_DECADES` at most. */
function withRoomFor(kept, { layout, factors, curves }) {
  const { range, type } = layout.yaxis;
  const heights = (some) => some.flatMap((curve) => curve.traces.flatMap((trace) => trace.y)).map((y) => y / factors.y);
  const ranging = (...ends) => ({ ...layout, yaxis: { ...layout.yaxis, range: ends } });
  if (!kept.length) return layout;
  if (type !== "log") {
    const highest = Math.max(...heights(kept));
    return !range || highest <= range[1] ? layout : ranging(range[0], 1.05 * highest);
  }
  const [live, held] = [curves, kept].map((some) => heights(some).filter((y) => y > 0).map(Math.log10));
  const floor = Math.min(...live) - MOST_DECADES;
  return range || !live.length || Math.min(...held) >= floor ? layout : ranging(floor, Math.max(...live, ...held) + 0.3);
}
