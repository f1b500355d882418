// Says what a slow answer is waiting for, and for how long.
import { byId, element } from "./dom.js";

const WORTH_SAYING_SECONDS = { headline: 0.9 };
const waits = new Map(); // by lane

/** `pending` is the server's word on this lane's work, or null once that is over. */
export function showWaiting(lane, pending) {
  if (pending && pending.seconds >= (WORTH_SAYING_SECONDS[lane] ?? 2.5)) waits.set(lane, pending);
  else if (!waits.delete(lane)) return;
  const shown = waits.has("headline") ? "headline" : [...waits.keys()][0];
  const place = byId("waiting");
  if (!shown) return place.replaceChildren();
  if (!place.firstChild) place.append(Object.assign(element("progress"), { ariaLabel: "Computing" }), element("span"));
  place.lastChild.textContent = inWords(shown, waits.get(shown));
}

function inWords(lane, { state, seconds }) {
  const time = `${Math.round(seconds)} s`;
  if (state === "waiting") return `The server is busy. Waiting for a turn: ${time}.`;
  if (lane === "headline") return `These settings take a while: ${time} so far. A change of settings stops the work.`;
  return `${lane === "section" ? "Computing the other plots" : "Computing"}: ${time} so far.`;
}
