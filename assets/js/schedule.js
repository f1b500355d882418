// Under the upload button: what was understood of the schedule in use, or why a file was refused.
import { fieldsOf } from "./address.js";
import { open, untilSettled } from "./answers.js";
import { byId, element, on, site, toast } from "./dom.js";
import { ask } from "./lanes.js";
import { goTo } from "./long-links.js";
import { picker } from "./schedule-picker.js";
import { failureOf, sendHeld } from "./sending.js";
import { state } from "./state.js";
import { notice } from "./summary.js";

const FROM_A_LINK = { text: "This schedule came with a link or a scenario. It is kept in molecules a second.", level: "info" };
const JOINED = { text: "The file says how long each rate lasts, and straight lines change that. Choose “Steps”.", level: "warning" };
const OTHER_MASS = { text: "The file was read with another molar mass. Upload it again to use this one.", level: "warning" };

const files = new Map(); // schedule's key → the file that it was read from
let refused = null; // the last file, if it gave no schedule
let shown = null; // what the preview is of
let arriving = false; // a file has just been read, so its preview comes into sight

const setting = (key) => fieldsOf(state.query).get(key) ?? "";
// A packed schedule ends in its checksum.
const keyOf = (packed) => packed && `schedule-${packed.length}-${packed.slice(-32)}`;
const keyInUse = () => (setting("target_shape") === "schedule" ? keyOf(setting("schedule")) : "");

/** Makes the reply's schedule the target, or shows why there is none. `replace` spares Back an entry. */
export async function takeSchedule(held, reply, { replace = false } = {}) {
  const file = { ...held, outline: reply.outline, molarMass: setting("molar_mass") };
  const here = byId("schedule-preview");
  if (reply.error && !here) return toast(`${failureOf(file, reply)} The drug page can help to read it.`, "error");
  if (reply.error) {
    refused = { ...file, reply };
    return showRefusal();
  }
  const read = fieldsOf(reply.query);
  const key = keyOf(read.get("schedule"));
  stored(key, { name: file.name, notices: reply.notices, lasting: file.outline?.gives_lengths, molarMass: reply.by_mass && file.molarMass });
  if (!here) return goTo(site.root + reply.link);
  files.set(key, file);
  await untilSettled();
  const fields = fieldsOf(state.query);
  for (const name of ["schedule", "target_shape", "interpolation"]) fields.set(name, read.get(name));
  [refused, shown, arriving] = [null, null, true];
  byId("schedule-refusal").replaceChildren();
  open(fields.toString(), { fromAddress: replace });
}

async function readAgain(file, picks, options) {
  const held = { name: file.name, base64: file.base64, picks };
  takeSchedule(held, await sendHeld(held, "schedule"), options);
}

function pickerFor(file, opened) {
  if (!(file?.outline?.columns.length > 1)) return [];
  return [picker(file.outline, file.picks ?? {}, opened, (picks) => readAgain(file, picks))];
}

function showRefusal() {
  const { reply } = refused;
  const asksForMass = reply.needs === "molar_mass";
  const text = failureOf(refused, reply) + (asksForMass ? " Type it above, and the file is read again." : "");
  const place = byId("schedule-refusal");
  place.replaceChildren(notice({ text, level: "error" }), ...pickerFor(refused, !asksForMass));
  reveal(place);
  if (asksForMass) byId("box-molar_mass").focus();
}

function reveal(place) {
  place.closest("details").open = true;
  place.scrollIntoView({ block: "nearest" });
}

async function showPreview() {
  const key = keyInUse();
  const wanted = `${key} ${setting("interpolation")} ${setting("molar_mass")}`;
  if (wanted === shown) return;
  shown = wanted;
  const place = byId("schedule-preview");
  if (!key) return place.replaceChildren();
  const { rows = [] } = await ask("schedule", { page: state.page, query: state.query });
  if (wanted !== shown) return;
  const row = (cells, index) => element("tr", "", ...cells.map((cell) => element(index ? "td" : "th", "", cell)));
  place.replaceChildren(...understood(stored(key), files.has(key)), element("table", "", ...rows.map(row)), ...pickerFor(files.get(key), false));
  if (arriving) reveal(place);
  arriving = false;
}

function understood(reading, isHeld) {
  if (!reading) return [notice(FROM_A_LINK)];
  const { name, notices, lasting, molarMass } = reading;
  // Column names must stay as written, so these get no subscripts.
  const doubts = notices.filter(({ level }) => level === "warning").map(({ text }) => element("div", "notice warning", text));
  const facts = notices.filter(({ level }) => level !== "warning").map(({ text }) => element("li", "", text));
  const joined = lasting && setting("interpolation") === "linear" ? [notice(JOINED)] : [];
  const outdated = molarMass && !isHeld && molarMass !== setting("molar_mass") ? [notice(OTHER_MASS)] : [];
  return [...outdated, ...joined, ...doubts, element("div", "notice good", element("strong", "", `In use: ${name}`), element("ul", "", ...facts))];
}

const readings = new Map();

/** What was understood of a file. The tab keeps it through a reload, and from one page to another. */
function stored(key, reading) {
  if (reading) readings.set(key, reading);
  try {
    if (reading) sessionStorage.setItem(`mobmc-${key}`, JSON.stringify(reading));
    return readings.get(key) ?? JSON.parse(sessionStorage.getItem(`mobmc-${key}`));
  } catch {
    return readings.get(key);
  }
}

/** A file by mass is read again when the molar mass changes. */
function followMolarMass() {
  const file = refused?.reply.needs === "molar_mass" ? refused : files.get(keyInUse());
  const molarMass = setting("molar_mass");
  if (!file || !molarMass || molarMass === file.molarMass) return;
  if (file !== refused && !stored(keyInUse())?.molarMass) return;
  readAgain(file, file.picks, { replace: true });
}

on("accepted", () => {
  if (!byId("schedule-preview")) return;
  if (refused && shown && !shown.startsWith(`${keyInUse()} `)) {
    refused = null;
    byId("schedule-refusal").replaceChildren();
  }
  showPreview();
  followMolarMass();
});
