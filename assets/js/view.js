// A view is all that a page holds. Its link is the one form in which it travels (see scenario/view.py):
// the settings are the query, and the tables, kept curves, jobs and study follow "#".
import { differences, fieldsOf } from "./address.js";

/**
 * @typedef {object} View
 * @property {string} query The settings.
 * @property {string[]} kept The settings of each kept curve, with its name.
 * @property {string} study
 * @property {string[][]} jobs The kind and id of each.
 */

const STUDY_KEYS = ["sweep", "plot", "draw", "scale"];
const TABLES = ["schedule", "profile"];

/**
 * The settings in `query`, with those in `changes` laid over them.
 * @param {string} query
 * @param {string | string[][] | Record<string, string>} changes
 */
export function overlaid(query, changes) {
  const fields = fieldsOf(query);
  new URLSearchParams(changes).forEach((value, key) => fields.set(key, value));
  return fields.toString();
}

/**
 * What turns the settings `from` into `to`, as pairs.
 * @param {string} from
 * @param {string} to
 * @returns {string[][]}
 */
export function changesBetween(from, to) {
  const fields = fieldsOf(to);
  return differences(from, to).map((key) => [key, fields.get(key) ?? ""]);
}

/**
 * What a kept curve starts from, as the scenario's name is not the curve's.
 * @param {string} query
 */
const unnamed = (query) => overlaid(query, { name: "" });

/**
 * @param {string} link An address, from its "?" or before.
 * @param {string} defaults The page's, for what the link leaves out.
 * @returns {View}
 */
export function readLink(link, defaults) {
  const fields = fieldsOf(link.replace(/^[^?#]*\??/, ""));
  const [keeps, jobs] = ["keep", "job"].map((key) => fields.getAll(key));
  const study = new URLSearchParams([...fields].filter(([key]) => STUDY_KEYS.includes(key))).toString();
  for (const key of ["keep", "job", ...STUDY_KEYS]) fields.delete(key);
  const query = fields.toString();
  const start = unnamed(overlaid(defaults, query));
  return { query, kept: keeps.map((changes) => overlaid(start, changes)), study, jobs: jobs.map((entry) => entry.split(":")) };
}

/**
 * What follows the page's path in the view's address.
 * @param {View} view
 * @param {string} [defaults] Leaves out the settings that have these values. The link is then short, but not lasting.
 */
export function linkOf({ query, kept, study, jobs }, defaults) {
  const changed = defaults === undefined ? undefined : differences(defaults, query);
  const pairs = [...fieldsOf(query)].filter(([key]) => !changed || key === "v" || changed.includes(key));
  // A kept curve is written as its differences from the settings, which spares repeating a schedule.
  const keeps = kept.map((curve) => ["keep", changesBetween(unnamed(query), curve).map(inner).join("&")]);
  const fragment = [
    ...pairs.filter(([key]) => TABLES.includes(key)),
    ...keeps,
    ...jobs.map((job) => ["job", job.join(":")]),
    ...new URLSearchParams(study),
  ];
  const settings = pairs.filter(([key]) => !TABLES.includes(key));
  return `?${written(settings)}${fragment.length ? `#${written(fragment)}` : ""}`;
}

/**
 * Escapes only what would end or alter a value, since the link escapes the rest.
 * @param {string[]} pair
 */
const inner = ([key, value]) => `${key}=${value.replace(/[%&+#]/g, encodeURIComponent)}`;

/** @param {string[][]} pairs */
const written = (pairs) => new URLSearchParams(pairs).toString().replace(/%3[AD]|%2C/g, decodeURIComponent);
