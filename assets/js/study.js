// The study card: its forms follow the page, and a search's answer is offered with one click.
import { differences } from "./address.js";
import { untilSettled } from "./answers.js";
import { actions, button, byId, element, on, withSubscripts } from "./dom.js";
import { ask } from "./lanes.js";
import { outdatingNumbers } from "./outdating.js";
import { state } from "./state.js";
import { keepingUnit, sectionOf, solveForm, sweepForm } from "./study-forms.js";
import { notice, offer } from "./summary.js";
import { startSweep } from "./sweep.js";

let builtFor = "";
let units = new Map(); // of the settings, as the sweep's form shows them
let solving = null;

async function buildForms(sweepFilled) {
  if (byId("study").hidden || !state.query) return;
  const { settings, error } = await ask("offers", { page: state.page, query: state.query });
  if (error) return;
  const [sweep, solve] = ["sweep-form", "solve-form"].map(byId);
  const numbers = [...state.numbers.values()].flat().map(({ key, label }) => [key, label]);
  const offered = JSON.stringify([settings.map(({ key, unit }) => [key, unit]), numbers]);
  if (offered === builtFor && !sweepFilled) return solve.firstChild.showUnit();
  builtFor = offered;
  const filled = inUnitsOf(settings, sweepFilled ?? sweep.firstChild?.read());
  const cancel = Object.assign(button("Cancel", "cancelSweep"), { type: "button", className: "sweep-cancel" });
  const run = (form) => startSweep({ ...form, section: sectionOf(form.plot) });
  // The numbers of sections that were out of sight arrive once the card is open, when the user may be in a form.
  const fields = () => [...byId("study").querySelectorAll("form :is(input, select, button)")];
  const focused = fields().indexOf(document.activeElement);
  sweep.replaceChildren(sweepForm(settings, filled, run, cancel));
  solve.replaceChildren(solveForm(settings, solve.firstChild?.read(), solveFor));
  fields()[focused]?.focus({ preventScroll: true });
}

/** “Show amounts”, or the setting's value, may have changed the unit of a range since it was typed or swept. */
function inUnitsOf(settings, form) {
  const earlier = units;
  units = new Map(settings.map(({ key, unit }) => [key, unit]));
  const inUnits = (axis) => {
    const before = axis.unit ?? earlier.get(axis.key);
    const kept = (text) => text && keepingUnit(text, before, units.get(axis.key) ?? before);
    const list = axis.list?.replace(axis.list.includes(";") ? /[^;]+/g : /[^,]+/g, kept);
    return { ...axis, from: kept(axis.from), to: kept(axis.to), list };
  };
  return form && { ...form, axes: form.axes.map(inUnits) };
}

async function solveFor(form) {
  await untilSettled();
  const mine = (solving = { query: state.query, form });
  const place = byId("solution");
  place.replaceChildren(element("p", "help", "Searching…"));
  const request = { page: state.page, query: state.query, ...form, section: sectionOf(form.number) };
  const { answer, error } = await ask("solve", request, () => solving !== mine);
  if (solving !== mine) return;
  if (error) return place.replaceChildren(notice({ text: error, level: "error" }));
  place.replaceChildren(element("p", "", ...withSubscripts(answer.sentence), ...offer(answer.remedy)), ...answer.notices.map(notice));
}

actions.openStudy = async () => {
  const card = byId("study");
  card.hidden = false;
  await buildForms();
  card.scrollIntoView({ block: "nearest" });
  card.querySelector("select")?.focus({ preventScroll: true });
};

actions.closeStudy = () => {
  byId("study").hidden = true;
  document.querySelector("[data-action=openStudy]").focus();
};

let filledFrom = null;
function follow() {
  // A sweep that the form itself started must not undo what has been typed since.
  const { form, asked } = state.sweep ?? {};
  if (form && !asked && form !== filledFrom && document.body.dataset.state === "ready") buildForms((filledFrom = form));
  else buildForms();
}
on("settled", follow);
on("sweepKnown", follow);

// An answer holds only for the settings that it was found for. The solved one is free, so "Use" keeps the focus.
on("accepted", () => {
  if (!solving) return;
  if (outdatingNumbers(solving.query, state.query).some((key) => key !== solving.form.key)) {
    solving = null;
    byId("solution").replaceChildren();
  } else if (differences(solving.query, state.query).includes("amounts")) solveFor(solving.form);
});
