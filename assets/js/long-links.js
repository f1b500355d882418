// A large schedule makes an address that Firefox refuses. The tab's history then holds what the address cannot.
// @ts-nocheck
import { presentEntry, writeEntry, writeNow } from "./history-writes.js";

// Firefox stops at 1 MiB, and Chromium at 2 MiB. A link should open in both.
const LONGEST_ADDRESS = 1_000_000;
const HANDOVER = "mobmc-long-address";

export const TOO_LONG =
  "This schedule is too large for a link, so the address leaves it out. " +
  "To share or keep these settings, use Share → Save scenario, and send the file.";

export const fitsLink = (address) => address.length <= LONGEST_ADDRESS;
const shortened = (address) => address.split("#")[0];

/** The present address, with whatever did not fit. */
export const wholeAddress = () => presentEntry().data?.address ?? presentEntry().url;

export function writeAddress(address, replace) {
  writeEntry(fitsLink(address) ? { data: null, url: address } : { data: { address }, url: shortened(address) }, replace);
}

/** Opens another page of the app, however long its link. */
export function goTo(link) {
  writeNow(); // Back should find this page as it was left.
  const address = location.origin + link;
  if (fitsLink(address)) return location.assign(address);
  try {
    sessionStorage.setItem(HANDOVER, address);
  } catch {
    // With storage off, the page opens without the schedule, and asks for one.
  }
  location.assign(shortened(address));
}

function takeHandover() {
  try {
    const address = sessionStorage.getItem(HANDOVER);
    sessionStorage.removeItem(HANDOVER);
    if (address && shortened(address) === location.href) writeAddress(address, true);
  } catch {
    // Storage is off, so nothing was handed over.
  }
}

takeHandover();
