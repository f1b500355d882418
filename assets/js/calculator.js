// The Stokes-Einstein calculator.
import { edit } from "./answers.js";
import { actions, byId } from "./dom.js";
import { ask } from "./lanes.js";

actions.calculate = async ({ target }) => {
  const fields = ["radius", "temperature", "viscosity"].map((name) => [name, byId(`calculator-${name}`).value]);
  const reply = await ask("calculator", Object.fromEntries(fields));
  byId("calculator-result").textContent = reply.error ?? reply.text;
  byId("calculator-result").classList.toggle("invalid", Boolean(reply.error));
  if (target && !reply.error) edit(target, reply.value, false);
};
