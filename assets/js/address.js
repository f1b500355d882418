// The address holds the whole view. Settings are its query; the schedule, kept curves, jobs and a sweep follow "#".
import { wholeAddress } from "./long-links.js";

const STUDY_KEYS = ["sweep", "plot", "draw", "scale"];

/** The fields of a scenario's query, such as "v=1&d_tx=0#schedule=…". */
export const fieldsOf = (query) => new URLSearchParams(query.replace("#", "&"));

/** The keys on which two scenarios differ. */
export function differences(first, second) {
  const [a, b] = [fieldsOf(first), fieldsOf(second)];
  return [...new Set([...a.keys(), ...b.keys()])].filter((key) => (a.get(key) ?? "") !== (b.get(key) ?? ""));
}

// The scenario's name is not that of its kept curves.
function unnamed(query) {
  const fields = fieldsOf(query);
  fields.delete("name");
  return fields;
}

export function readAddress() {
  const link = wholeAddress().replace(/^[^?#]*\??/, "");
  const fields = fieldsOf(link);
  const [keep, job] = ["keep", "job"].map((key) => fields.getAll(key));
  const study = new URLSearchParams([...fields].filter(([key]) => STUDY_KEYS.includes(key))).toString();
  for (const key of ["keep", "job", ...STUDY_KEYS]) fields.delete(key);
  // A kept curve is stored as its differences from the settings, which spares repeating a schedule.
  const kept = keep.map((changes) => {
    const whole = unnamed(fields.toString());
    new URLSearchParams(changes).forEach((value, key) => whole.set(key, value));
    return whole.toString();
  });
  return { link: fields.toString(), kept, study, jobs: job.map((entry) => entry.split(":")) };
}

export function addressOf(query, kept, jobs, study) {
  const [settings, schedule] = query.split("#");
  const view = new URLSearchParams();
  const base = unnamed(query).toString();
  for (const other of kept) {
    const fields = fieldsOf(other);
    view.append("keep", new URLSearchParams(differences(base, other).map((key) => [key, fields.get(key) ?? ""])));
  }
  for (const [kind, id] of jobs) view.append("job", `${kind}:${id}`);
  const fragment = [schedule, view.toString(), study].filter(Boolean).join("&");
  return `${location.origin}${location.pathname}?${settings}${fragment && `#${fragment}`}`;
}
