// The formula under a plot. MathJax is large, so it loads only when a formula is first opened.
import { element, setProps } from "./dom.js";

const UNTYPESET = "This browser is too old to typeset formulas, so this one is shown as TeX.";

/** Dash's Markdown has a lookbehind in a regular expression, which Safari knows only from 16.4. */
function canTypeset() {
  try {
    return new RegExp("(?<!a)b").test("b");
  } catch {
    return false;
  }
}

/** @param {Event} event */
function showFormula({ target }) {
  if (!(target instanceof HTMLElement) || !target.dataset.formula) return;
  const [formula, place] = [target.dataset.formula, /** @type {HTMLElement} */ (target.lastChild)];
  if (!canTypeset()) return place.replaceChildren(element("p", "help", UNTYPESET), element("p", "tex", formula.replace(/\n+/g, "\n")));
  const props = { children: formula, mathjax: true };
  setProps(place.id, { children: { namespace: "dash_core_components", type: "Markdown", props } });
}

document.addEventListener("toggle", showFormula, true);
