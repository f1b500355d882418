// Requests to the server, through Dash's callbacks. Each lane carries one at a time (see callbacks/lanes.py).
import { untilReachable } from "./connection.js";
import { setProps, sleep } from "./dom.js";

const queues = new Map();
const waiting = new Map();
let serial = 0;

/** Resolves to the reply, which has `error` if the server refused. Waits through an outage. */
export function ask(lane, request) {
  const reply = (queues.get(lane) ?? Promise.resolve()).then(() => persist(lane, request));
  queues.set(lane, reply);
  return reply;
}

async function persist(lane, request) {
  // A web worker that dies takes its request with it, so a failure earns a second try.
  for (let failures = 0; failures < 2; ) {
    const reply = await new Promise((settle) => {
      waiting.set(lane, { serial: String(++serial), settle });
      setProps(`${lane}-request`, { data: { ...request, serial } });
    });
    if (reply) return reply;
    if (!(await untilReachable())) failures += 1;
    await sleep(200);
  }
  return { error: "The server could not answer this request. Its log has the details." };
}

export function receive(reply) {
  const request = waiting.get(reply.lane);
  if (request?.serial === reply.serial) request.settle(reply);
}

export function callbackResolved(callback, result) {
  const lane = /^(.+)-reply\.data/.exec(callback.output)?.[1];
  if (lane && result.error) waiting.get(lane)?.settle(null);
}
