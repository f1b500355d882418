// Says so when the server is away, and lets requests wait for its return.
import { byId, element, site, sleep } from "./dom.js";

let outage = null;

async function reachable() {
  const patience = new AbortController();
  setTimeout(() => patience.abort(), 10_000);
  try {
    return (await fetch(`${site.root}healthz`, { signal: patience.signal })).ok;
  } catch {
    return false;
  }
}

async function waitOut() {
  const text = "The server is not answering. Your settings are kept, and the page will catch up when it returns.";
  byId("connection").replaceChildren(element("div", "notice error", text));
  document.body.classList.add("offline");
  do await sleep(1000);
  while (!(await reachable()));
  byId("connection").replaceChildren();
  document.body.classList.remove("offline");
  outage = null;
}

/** Resolves once the server answers: to true if it had been away. */
export async function untilReachable() {
  if (!outage && (await reachable())) return false;
  await (outage ??= waitOut());
  return true;
}

export async function watchConnection() {
  for (;;) {
    await sleep(5000);
    if (!document.hidden) await untilReachable();
  }
}
