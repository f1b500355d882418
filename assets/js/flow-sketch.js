// A sketch of the flow and the carrier's side of it, which follows the settings.
import { byId, on } from "./dom.js";
import { state } from "./state.js";

const [WIDTH, HEIGHT] = [260, 132];
const RECEIVER = { x: 130, y: 98, radius: 13 };
const [ORBIT, ARC] = [72, 27];
const CURRENTS = [[10, 14], [63, 14], [117, 14], [170, 14], [224, 14], [10, 42], [224, 42], [10, 70], [224, 70], [10, 98], [224, 98]];

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/** @type {(x: number, y: number, length: number, kind: string) => SVGElement} */
const arrow = (x, y, length, kind) => shape("path", { d: `M${x} ${y}h${length}m-5 -3.5l5 3.5l-5 3.5`, class: kind });

/** @type {(x: number, y: number, text: string, kind?: string) => SVGElement} */
const label = (x, y, text, kind = "") => shape("text", { x, y, class: kind }, text);

/**
 * The fluid moves to the right, so an angle of 0 lies to the left of the receiver.
 * @type {(angle: number, distance: number) => [number, number]}
 */
const around = (angle, distance) => [RECEIVER.x - distance * Math.cos(angle), RECEIVER.y - distance * Math.sin(angle)];

/**
 * @param {number} angle in radians
 * @param {string} sender what releases the molecules
 * @param {boolean} isAdvected
 */
function sketch(angle, sender, isAdvected) {
  const [x, y] = around(angle, ORBIT);
  // Those that would cross the carrier or its name are left out.
  const currents = CURRENTS.filter(([left, top]) => Math.abs(left + 13 - x) > 40 || Math.abs(top + 7 - y) > 20);
  const [left, end] = [around(0, ARC), around(angle, ARC)];
  const [angleX, angleY] = around(angle / 2, ARC + 9);
  return shape(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, "aria-hidden": "true" },
    ...currents.map(([left, top]) => arrow(left, top, 26, "current")),
    shape("path", { d: `M${around(0, ORBIT)}A${ORBIT} ${ORBIT} 0 0 1 ${around(Math.PI, ORBIT)}`, class: "orbit" }),
    shape("path", { d: `M${around(0, ORBIT)}L${RECEIVER.x} ${RECEIVER.y}`, class: "orbit" }),
    shape("path", { d: `M${x} ${y}L${RECEIVER.x} ${RECEIVER.y}M${left}A${ARC} ${ARC} 0 0 1 ${end}`, class: "ray" }),
    ...(angle > 0.4 ? [label(angleX, angleY + 3, "φ")] : []),
    shape("circle", { cx: RECEIVER.x, cy: RECEIVER.y, r: RECEIVER.radius, class: "receiver" }),
    ...(isAdvected ? [arrow(x, y, 24, "advection")] : []),
    shape("circle", { cx: x, cy: y, r: 6, class: "carrier" }),
    label(x, y - 11, sender, "name"),
    label(RECEIVER.x, HEIGHT - 7, "receiver", "name"),
    label(34, HEIGHT - 7, "upstream"),
    label(WIDTH - 41, HEIGHT - 7, "downstream"),
  );
}

on("accepted", () => {
  const holder = byId("flow-sketch");
  if (!holder) return;
  holder.hidden = Boolean(byId("control-flow_angle")?.hidden);
  if (holder.hidden) return;
  const settings = new URLSearchParams(state.query.split("#")[0]);
  const [angle, sender] = [Number(settings.get("flow_angle")), settings.has("d_tx") ? "carrier" : "release"];
  holder.replaceChildren(sketch(angle, sender, Number(settings.get("carrier_advection")) > 0));
  holder.setAttribute("aria-label", `The fluid moves to the right, and the ${sender} is ${Math.round((angle * 180) / Math.PI)}° from upstream.`);
});
