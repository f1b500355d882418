// What the working page knows, and its record in the browser's history.
// @ts-nocheck
import { announce, toast } from "./dom.js";
import { fitsLink, TOO_LONG, wholeAddress, writeAddress } from "./long-links.js";
import { linkOf } from "./view.js";

export const state = {
  page: "",
  defaults: "", // the query of the default settings
  query: "", // the last settings that the server accepted
  shown: "", // the last that had an answer, which are the ones on the plots
  kept: [], // the queries of the kept curves
  jobs: new Map(), // by kind
  sweep: null, // its `study` as a link writes it, and its job
  numbers: new Map(), // by section: the key and label of each
};

export function currentView() {
  const jobs = [...state.jobs, ["sweep", state.sweep]].filter(([, job]) => job?.id).map(([kind, job]) => [kind, job.id]);
  return { query: state.query, kept: state.kept, study: state.sweep?.study ?? "", jobs };
}

export const currentLink = () => linkOf(currentView());
export const currentAddress = () => location.origin + location.pathname + currentLink();

let dragging = false;
let owed = null;
let fitted = true;

/** Writes the view to the address: as a new entry for Back, unless `replace`. A drag makes one entry. */
export function record({ replace = false } = {}) {
  owed = { replace: replace && (owed?.replace ?? true) };
  if (!dragging) settle();
}

function settle() {
  const address = currentAddress();
  if (!fitsLink(address) && fitted) toast(TOO_LONG, "warning");
  fitted = fitsLink(address);
  if (address !== wholeAddress()) writeAddress(address, owed.replace);
  owed = null;
  announce("recorded");
}

let releaseTimer;

function beginGesture({ target }) {
  clearTimeout(releaseTimer);
  dragging = Boolean(target.closest?.(".dash-slider-container"));
  if (!dragging && owed) settle();
}
addEventListener("pointerdown", beginGesture, true);
// A key that is held down drags the slider too.
addEventListener("keydown", (event) => event.repeat && beginGesture(event), true);

/** Waits until no answer is outstanding, so that a drag's entry holds its last value. */
export function endGesture(isBusy) {
  clearTimeout(releaseTimer);
  // The slider's last change reaches us just after it is let go. The write is slow, so the repaint goes first.
  releaseTimer = setTimeout(() => {
    if (isBusy()) return endGesture(isBusy);
    dragging = false;
    if (owed) settle();
  }, 80);
}
