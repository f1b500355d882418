// The calculator of a receiver's reactivity from its receptors.
import { edit } from "./answers.js";
import { actions, byId } from "./dom.js";
import { ask } from "./lanes.js";
import { state } from "./state.js";

actions.estimateReactivity = async ({ target }) => {
  const reply = await ask("receptors", {
    page: state.page,
    query: state.query,
    receptors: byId("calculator-receptors").value,
    receptor_radius: byId("calculator-receptor_radius").value,
  });
  const result = byId("receptors-result");
  result.textContent = reply.error ?? reply.text;
  result.classList.toggle("invalid", Boolean(reply.error));
  if (target && !reply.error) edit(target, reply.value, false);
};
