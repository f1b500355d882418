// The theme and the presentation mode.
import { actions, announce, remembered } from "./dom.js";

const page = document.documentElement;

actions.theme = () => {
  page.dataset.theme = page.dataset.theme === "dark" ? "light" : "dark";
  remembered("theme", page.dataset.theme);
  announce("restyled");
};

// A presentation lasts from page to page, in this tab alone.
page.classList.toggle("presenting", remembered("presenting", undefined, "sessionStorage") === "true");

actions.present = () => {
  const presenting = page.classList.toggle("presenting");
  remembered("presenting", presenting, "sessionStorage");
  document.querySelector(presenting ? ".leave-presentation" : ".toolbar [data-action=present]")?.focus();
  scrollTo(0, 0);
  announce("restyled");
};

// Esc first closes whatever is open over the presentation.
addEventListener("keydown", (event) => {
  if (event.key !== "Escape" || !page.classList.contains("presenting")) return;
  if (!document.querySelector("dialog[open], .menu[open], #meaning:not(:empty)")) actions.present();
}, true);

/** The page's present colours and sizes, for what CSS cannot reach. */
export function look() {
  const style = getComputedStyle(page);
  const value = (name) => style.getPropertyValue(name).trim();
  const dark = page.dataset.theme === "dark";
  return {
    ink: value("--ink"),
    muted: value("--muted"),
    grid: value("--grid"),
    surface: value("--surface"),
    font: value("--font"),
    scale: page.classList.contains("presenting") ? 1.6 : 1,
    colour: (hex) => (dark ? onDark(hex) : hex),
  };
}

/** The same hue, light enough for a dark ground. Near-black becomes near-white. */
function onDark(hex) {
  const channels = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  // A pale line only guides the eye, and must stay as faint.
  if (Math.min(...channels) > 190) return `${hex}50`;
  const whiten = Math.max(...channels) < 80 ? 0.9 : 0.25;
  return `#${channels.map((c) => Math.round(c + (255 - c) * whiten).toString(16).padStart(2, "0")).join("")}`;
}
