// Advice that one click follows.
import { open } from "./answers.js";
import { actions, byId } from "./dom.js";
import { state } from "./state.js";

/** Changes the settings in `changes`, which are pairs or a link's query, and keeps the others. */
export const change = (changes, options) => open(state.query, { ...options, changes: new URLSearchParams(changes).toString() });

actions.followRemedy = ({ changes }, pressed) => {
  // The button goes with the advice, and the focus would be lost with it.
  if (pressed.closest(".part")) byId("sentence").focus({ preventScroll: true });
  change(changes);
};
