// Which earlier results a change of settings outdates. The settings' own table says what each one affects.
import { differences, fieldsOf } from "./address.js";
import { affects, jobOf } from "./controls.js";
import { state } from "./state.js";

/**
 * The changed settings that a job of this kind rests on.
 * @param {string} query Its own settings.
 * @param {string} kind
 */
export const outdatingJob = (query, kind) =>
  differences(query, state.shown).filter((key) => affects(key) === "model" || jobOf(key) === kind);

/**
 * The changed settings that any number of the page rests on.
 * @param {string} before
 * @param {string} after
 */
export const outdatingNumbers = (before, after) =>
  differences(before, after).filter((key) => ["model", "report"].includes(affects(key)));

/** The present settings that choose how results are shown. Earlier results are shown likewise. */
export function presentDisplay() {
  const [settings] = state.shown.split("#"); // A schedule can be long, and each poll of a job asks for this.
  const chosen = [...fieldsOf(settings)].filter(([key]) => key !== "name" && ["display", "report"].includes(affects(key)));
  return new URLSearchParams(chosen).toString();
}
