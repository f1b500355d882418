// What Plotly is given: a view in its axes' units, and in the page's present theme and size.

const MARKER_SIZES = { linepoints: 5, rings: 10, bounds: 8, gaps: 9 };

export function styled(trace, curve, { factors, layout: { yaxis } }, style) {
  const colour = style.colour(curve.colour);
  const scaled = (values, factor) => values.map((value) => (value === null ? null : value / factor));
  if (curve.raw) return { ...trace, x: scaled(trace.x, factors.x), y: scaled(trace.y, factors.y) };
  const width = (trace.line.width ?? (curve.style === "thin" ? 1 : curve.kept || curve.style === "dot" ? 1.6 : 2.2)) * style.scale;
  const bars = trace.error_y && {
    ...trace.error_y,
    array: scaled(trace.error_y.array, factors.y),
    arrayminus: scaled(trace.error_y.arrayminus, factors.y),
    color: colour,
  };
  // On a logarithmic axis, a band that reaches 0 runs off the bottom.
  const floor = curve.band && yaxis.type === "log" && yaxis.range ? 10 ** (yaxis.range[0] - 3) : 0;
  return {
    ...trace,
    x: scaled(trace.x, factors.x),
    y: scaled(trace.y, factors.y).map((value) => (value === 0 ? floor : value)),
    line: { ...trace.line, color: colour, width },
    marker: { ...trace.marker, color: colour, size: (MARKER_SIZES[curve.style] ?? 6) * style.scale },
    fillcolor: `${colour}2b`,
    opacity: curve.isStale ? 0.3 : 1,
    ...(bars && { error_y: bars }),
  };
}

export function layout({ view, zoom }, curves, traces, plot, style) {
  const size = 12 * style.scale;
  const scale = (name, factor) => {
    const zoomed = zoom[name]?.type === view.layout[name].type;
    const { type, range: given } = view.layout[name];
    const range = zoomed ? rescaled(zoom[name], factor) : (given ?? (name === "yaxis" ? aroundFlat(traces, type) : undefined));
    const room = name === "xaxis" ? Math.min(Math.max(3, Math.floor(plot.clientWidth / size / 6.5)), 8) : 6;
    const ticks = type === "log" ? decadeTicks(range, traces, name[0], room) : evenTicks(range, name === "xaxis" ? traces : [], room);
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
    ...view.layout[name].fixed,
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
    // The margins hold these labels, so Plotly need not measure each.
    yaxis: { ...axis("yaxis", view.factors.y), ticklabeloverflow: "allow" },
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

/** A range for curves that are all but level, where fitting the data would magnify the ninth digit. */
function aroundFlat(traces, type) {
  const values = traces.flatMap((trace) => trace.y);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  if (!(low > 0 && high < 1.01 * low)) return undefined;
  return [0.97 * low, 1.03 * high].map((end) => (type === "log" ? Math.log10(end) : end));
}

/** In font sizes. Plotly's automatic margins would cost a second layout pass on every repaint. */
function leftMargin(traces) {
  const tallest = Math.max(...traces.map((trace) => Math.max(...trace.y)));
  return tallest > 0.05 && tallest < 5000 ? 5.4 : 6.8;
}

/** Data at whole numbers only, such as bits, get no tick between two of them. */
function evenTicks(range, traces, room) {
  const points = traces.filter((trace) => trace.customdata); // A sweep's, which a map has among its outlines.
  const places = (points.length ? points : traces).flatMap((trace) => trace.x);
  const isWhole = places.length > 0 && places.every(Number.isInteger);
  const span = isWhole && (range ? range[1] - range[0] : Math.max(...places) - Math.min(...places) || 1);
  return span >= 1 && span <= room ? { dtick: 1 } : { nticks: room + 1 };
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
