// Every write to the tab's history. Safari throws past 100 of them in 10 s, or in 30 s if it is older, so they are paced.

// A burst goes through at once. After it, 30 s bring 50 more.
const BURST = 40;
const PAUSE_MS = 600;

/** @typedef {{ data: object | null, url: string }} Entry */

/** @type {(Entry & { replace: boolean }) | null} */
let waiting = null;
let timer = 0;
let paidUpAt = 0; // when the writes so far would have ended, a pause apart

/** @returns {Entry} What the history holds, or is about to. */
export const presentEntry = () => waiting ?? { data: history.state, url: location.href };

/**
 * Writes a new entry, or with `replace` over the present one. Writes that have to wait become one.
 * @param {Entry} entry
 * @param {boolean} replace
 */
export function writeEntry(entry, replace) {
  waiting = { ...entry, replace: replace && (waiting?.replace ?? true) };
  const wait = paidUpAt - (BURST - 1) * PAUSE_MS - performance.now();
  if (wait > 0) writeIn(wait);
  else writeNow();
}

/** Writes whatever is waiting. If the browser refuses, the page goes on, and tries again. */
export function writeNow() {
  if (!waiting) return;
  paidUpAt = Math.max(paidUpAt, performance.now()) + PAUSE_MS;
  try {
    history[waiting.replace ? "replaceState" : "pushState"](waiting.data, "", waiting.url);
    waiting = null;
  } catch {
    writeIn(PAUSE_MS);
  }
}

/** @param {number} ms */
function writeIn(ms) {
  clearTimeout(timer);
  timer = setTimeout(writeNow, ms);
}

// The user has gone to another entry, which a late write must not replace.
addEventListener("popstate", () => (waiting = null));
