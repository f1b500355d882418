// The study card: its forms follow the page, and a search's answer is offered with one click.
import { untilSettled } from "./answers.js";
import { actions, button, byId, element, on, withSubscripts } from "./dom.js";
import { ask } from "./lanes.js";
import { state } from "./state.js";
import { sectionOf, solveForm, sweepForm } from "./study-forms.js";
import { notice, offer } from "./summary.js";
import { startSweep } from "./sweep.js";

let builtFor = "";
let solving = null;

async function buildForms(sweepFilled) {
  if (byId("study").hidden || !state.query) return;
  const { settings, error } = await ask("offers", { page: state.page, query: state.query });
  if (error) return;
  const offered = JSON.stringify([settings.map(({ key }) => key), [...state.numbers.values()].flat()]);
  if (offered === builtFor && !sweepFilled) return;
  builtFor = offered;
  const [sweep, solve] = ["sweep-form", "solve-form"].map(byId);
  const cancel = Object.assign(button("Cancel", "cancelSweep"), { type: "button", className: "sweep-cancel" });
  const run = (form) => startSweep({ ...form, section: sectionOf(form.plot) });
  sweep.replaceChildren(sweepForm(settings, sweepFilled ?? sweep.firstChild?.read(), run, cancel));
  solve.replaceChildren(solveForm(settings, solve.firstChild?.read(), solveFor));
}

async function solveFor(form) {
  await untilSettled();
  const mine = (solving = { query: state.query });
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

// An answer holds only for the settings that it was found for.
on("accepted", () => {
  if (!solving || solving.query === state.query) return;
  solving = null;
  byId("solution").replaceChildren();
});
