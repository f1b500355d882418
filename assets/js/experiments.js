// A guided experiment sets the controls, and its explanation follows the live numbers.
import { open } from "./answers.js";
import { actions, button, byId, element, on, withSubscripts } from "./dom.js";
import { ask } from "./lanes.js";
import { state } from "./state.js";

let current = null;

async function explain() {
  if (current === null) return;
  const [index, query] = [current, state.shown];
  const reply = await ask("explanation", { page: state.page, query, index });
  if (index !== current || query !== state.shown) return;
  const head = element("div", "card-head", element("h2", "", ...withSubscripts(reply.question ?? "")), button("Close", "endExperiment"));
  const text = element("p", "", ...withSubscripts(reply.text ?? reply.error));
  byId("explanation").replaceChildren(element("section", "card explanation", head, text));
  byId("explanation").classList.remove("stale");
}

actions.experiment = ({ index, query }) => {
  current = Number(index);
  open(query);
};

actions.endExperiment = () => {
  current = null;
  byId("explanation").replaceChildren();
};

on("answered", () => byId("explanation").classList.add("stale"));
on("settled", explain);
