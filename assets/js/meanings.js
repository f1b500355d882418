// The "?" beside a number or a plot, and the note that it opens. The words are in each topic's meanings.py.
import { actions, button, byId, element, site, withSubscripts } from "./dom.js";
import { viewIn } from "./plots.js";

const GAP = 6;
let meanings;
let opener = null;

function meaningOf(kind, key) {
  const route = location.pathname.slice(site.root.length).replace(/\/$/, "");
  meanings ??= JSON.parse(byId("meaning").dataset.byRoute)[route];
  return meanings?.[kind][key];
}

/** The button that explains a number, if there are words for it. */
export function explainer(key, label) {
  if (!meaningOf("numbers", key)) return [];
  const node = button("", "explainNumber", { key });
  node.className = "explain";
  node.setAttribute("aria-label", `Explain: ${label}`);
  node.setAttribute("aria-expanded", false);
  return [node];
}

function close() {
  opener?.setAttribute("aria-expanded", false);
  opener = null;
  byId("meaning").replaceChildren();
}

function toggle(pressed, text) {
  const wasOpen = opener === pressed;
  close();
  if (wasOpen) return;
  opener = pressed;
  opener.setAttribute("aria-expanded", true);
  const more = Object.assign(element("a", "", "More in the manual"), { href: byId("help").href });
  byId("meaning").append(...withSubscripts(text), " ", more);
  place();
}

/** Under its button, or over it where there is no room. */
function place() {
  if (!opener) return;
  if (!opener.isConnected) return close();
  const [anchor, note] = [opener, byId("meaning")].map((node) => node.getBoundingClientRect());
  const fitsBelow = anchor.bottom + GAP + note.height < innerHeight;
  const left = Math.min(anchor.left - note.width / 3, document.documentElement.clientWidth - note.width - GAP);
  byId("meaning").style.left = `${Math.max(left, GAP)}px`;
  byId("meaning").style.top = `${fitsBelow ? anchor.bottom + GAP : anchor.top - GAP - note.height}px`;
}

/** The note lies at the end of the page, but Tab takes its link as if it came right after its button. */
function followKey(event) {
  if (!opener || !["Tab", "Escape"].includes(event.key)) return;
  const link = byId("meaning").querySelector("a");
  const isOnLink = event.target === link;
  if (isOnLink) opener.focus();
  if (event.key === "Escape") return close();
  const entersLink = event.target === opener && !event.shiftKey;
  if (entersLink) link.focus();
  if (entersLink || (isOnLink && event.shiftKey)) event.preventDefault();
}

actions.explainNumber = ({ key }, pressed) => toggle(pressed, meaningOf("numbers", key));

// A job's cards show whichever plots it returns, so the plot's own id comes before the card's.
actions.explainPlot = ({ card }, pressed) =>
  toggle(pressed, meaningOf("plots", viewIn(card)?.id) ?? meaningOf("plots", card) ?? "This plot is not drawn yet.");

for (const name of ["pointerdown", "focusin"]) {
  addEventListener(name, ({ target }) => opener && target !== opener && !byId("meaning").contains(target) && close());
}
addEventListener("keydown", followKey);
addEventListener("scroll", place, { capture: true, passive: true });
addEventListener("resize", place);
