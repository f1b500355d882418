// Settings as a link writes them.
// @ts-nocheck

/** The fields of a scenario's query, such as "v=1&d_tx=0#schedule=…". */
export const fieldsOf = (query) => new URLSearchParams(query.replace("#", "&"));

/** The keys on which two scenarios differ. */
export function differences(first, second) {
  const [a, b] = [fieldsOf(first), fieldsOf(second)];
  return [...new Set([...a.keys(), ...b.keys()])].filter((key) => (a.get(key) ?? "") !== (b.get(key) ?? ""));
}
