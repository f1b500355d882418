// Which sections are worth computing now. A region of the page names its sections, and they wait until it is
// on or near the screen. A section that no region names belongs to the first screen, and never waits.
import { on } from "./dom.js";

// A region that shows no more than its heading, at the foot of the screen, has nothing in sight to renew.
const HEADING_PX = 48;
const SCREENS_AHEAD = 0.5;

// Only a reader who has scrolled since the last change is heading anywhere, so only then do we look ahead.
let hasScrolled = false;
on("accepted", () => (hasScrolled = false));

/** @param {Element} region */
function isNear(region) {
  if (!region.getClientRects().length || region.closest("details:not([open])")) return false;
  if (region.hasAttribute("data-wherever")) return true;
  const { top, bottom } = region.getBoundingClientRect();
  const ahead = hasScrolled ? SCREENS_AHEAD * innerHeight : 0;
  return bottom > -ahead && top < innerHeight + (ahead || -HEADING_PX);
}

/** @param {string} section */
export function isWanted(section) {
  const regions = [...document.querySelectorAll(`[data-sections~="${section}"]`)];
  return regions.some(isNear) || !regions.some((region) => region.matches(".region"));
}

/** @param {() => void} listener Runs whenever another region may have come near. */
export function watchRegions(listener) {
  addEventListener("scroll", () => (hasScrolled = true), { passive: true });
  for (const name of ["scroll", "resize"]) addEventListener(name, listener, { passive: true });
  document.addEventListener("toggle", listener, true);
  new ResizeObserver(() => requestAnimationFrame(listener)).observe(document.body);
}
