// A question for a class asks for a prediction, then sets the controls. Its explanation follows the live numbers.
import { open } from "./answers.js";
import { showDialog } from "./dialogs.js";
import { actions, button, byId, element, on, unfoldAround, withSubscripts } from "./dom.js";
import { ask } from "./lanes.js";
import { state } from "./state.js";

let questions = [];
let current = null;

export function adoptQuestions(described) {
  questions = described;
}

async function explain() {
  if (current === null) return;
  const [running, query] = [current, state.shown];
  const reply = await ask("explanation", { page: state.page, query, index: running.index });
  if (running !== current || query !== state.shown) return;
  running.text.replaceChildren(...withSubscripts(reply.text ?? reply.error));
  byId("explanation").classList.remove("stale");
}

/** The right guess is computed, at the question's own settings. */
async function judge(running, guess) {
  const { guesses } = questions[running.index];
  const reply = await ask("outcome", { page: state.page, index: running.index });
  if (reply.error) return running.outcome.append(reply.error);
  const answer = `“${guesses[reply.outcome]}”`;
  const right = Number(guess) === reply.outcome;
  const missed = guess === undefined ? "" : `You predicted “${guesses[guess]}”. `;
  running.outcome.append(...withSubscripts(right ? `You predicted ${answer}, which is right.` : `${missed}The answer is ${answer}.`));
  running.outcome.classList.toggle("right", right);
}

/** Marks the controls that the explanation speaks of, and opens their folds. */
function pointAt(keys) {
  for (const control of document.querySelectorAll(".control.in-question")) control.classList.remove("in-question");
  const controls = keys.map((key) => byId(`control-${key}`));
  for (const control of controls) {
    control.classList.add("in-question");
    unfoldAround(control);
  }
  // Only the sidebar may scroll, and on a phone it has no box of its own.
  const sidebar = document.querySelector(".sidebar");
  const lowest = Math.max(0, ...controls.map((control) => control.getBoundingClientRect().bottom));
  if (lowest > innerHeight) sidebar.scrollTop += lowest - innerHeight + 12;
}

// The page behind the question is veiled, since its plots may already show the answer.
actions.question = ({ index }) => {
  const { title, ask: asked, guesses } = questions[index];
  const choices = guesses.map((text, guess) => {
    const choice = Object.assign(button("", "runQuestion", { index, guess }), { className: "guess" });
    choice.append(...withSubscripts(text));
    return choice;
  });
  const dialog = showDialog(
    title,
    "prediction",
    element("h2", "", ...withSubscripts(title)),
    element("p", "", ...withSubscripts(asked)),
    element("div", "guesses", ...choices),
    element("div", "button-row", button("Just show the answer", "runQuestion", { index }), button("Cancel", "closeDialog")),
  );
  // A focused guess would look like a hint.
  dialog.tabIndex = -1;
  dialog.focus();
};

actions.runQuestion = ({ index, guess }) => {
  actions.closeDialog();
  const { title, query, controls } = questions[index];
  current = { index: Number(index), outcome: element("p", "outcome"), text: element("p", "", "Computing…") };
  const head = element("div", "card-head", element("h2", "", ...withSubscripts(title)), button("Close", "endQuestion"));
  const card = element("section", "card explanation", head, current.outcome, current.text);
  byId("explanation").replaceChildren(card);
  pointAt(controls);
  open(query);
  judge(current, guess);
  card.tabIndex = -1;
  card.focus();
};

actions.endQuestion = () => {
  current = null;
  if (byId("explanation").contains(document.activeElement)) document.querySelector(".questions > summary").focus();
  byId("explanation").replaceChildren();
  pointAt([]);
};

on("answered", () => byId("explanation").classList.add("stale"));
on("settled", explain);
