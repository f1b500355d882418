// Requests to the server's callbacks. Each lane carries one at a time (see ui/requests/lanes.py).
import { untilReachable } from "./connection.js";
import { site, sleep } from "./dom.js";
import { showWaiting } from "./waiting.js";

const queues = new Map();

// Tells the server whose work to stop when this tab moves on.
const visitor = crypto.getRandomValues(new Uint32Array(2)).join("-");

/**
 * Resolves to the reply, which has `error` if the server refused. Waits through an outage, and for slow work,
 * unless `givesUp(reply)` says otherwise: that reply then has `pending`.
 */
export function ask(lane, request, givesUp = () => false) {
  const reply = (queues.get(lane) ?? Promise.resolve()).then(() => untilComputed(lane, { ...request, visitor }, givesUp));
  queues.set(lane, reply);
  return reply;
}

async function untilComputed(lane, request, givesUp) {
  for (;;) {
    const began = performance.now();
    const reply = await persist(lane, request);
    const waits = reply.pending && !givesUp(reply);
    showWaiting(lane, waits ? reply.pending : null);
    if (!waits) return reply;
    // The server holds a request while it can. When it cannot, asking again at once would only load it.
    await sleep((reply.pending.state === "waiting" ? 1000 : 400) - (performance.now() - began));
  }
}

async function persist(lane, request) {
  // A web worker that dies takes its request with it, so a failure earns a second try.
  let failure = "The server could not answer this request. Its log has the details.";
  for (let failures = 0; failures < 2; ) {
    const reply = await post(lane, request).catch(() => null);
    if (reply && !reply.fault) return reply;
    failure = reply?.fault ?? failure;
    if (!(await untilReachable())) failures += 1;
    await sleep(200);
  }
  return { error: failure };
}

// Dash's renderer would spend some 50 ms of the page's time on each callback, so this calls its endpoint.
async function post(lane, request) {
  const response = await fetch(`${site.root}api/${lane}`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ request }),
  });
  if (response.ok) return response.json();
  if (response.status === 413) return { error: "The request is larger than the server, or its proxy, allows." };
  if (response.status === 500) return { fault: "The request failed on an error in mobmc, not in your input. The server's log has the details." };
  return null;
}
