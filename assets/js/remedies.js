// Advice that one click follows.
import { fieldsOf } from "./address.js";
import { open } from "./answers.js";
import { actions } from "./dom.js";
import { state } from "./state.js";

/** Changes the settings in `changes`, which is written like a link's query, and keeps the others. */
export function change(changes) {
  const fields = fieldsOf(state.query);
  new URLSearchParams(changes).forEach((value, key) => fields.set(key, value));
  open(fields.toString());
}

actions.followRemedy = ({ changes }) => change(changes);
