// Under an upload button: what was understood of the schedule or release profile in use, or why a file was refused.
import { fieldsOf } from "./address.js";
import { untilSettled } from "./answers.js";
import { travelTo } from "./carried.js";
import { byId, element, on, site, toast, unfoldAround } from "./dom.js";
import { ask } from "./lanes.js";
import { Picker } from "./picker.js";
import { change } from "./remedies.js";
import { failureOf, sendHeld } from "./sending.js";
import { state } from "./state.js";
import { notice } from "./summary.js";
import { forgetFile, keepFile, keptFile } from "./tab-files.js";

const FROM_A_LINK = { text: "This table came with a link or a scenario. It is kept in molecules per second.", level: "info" };
const JOINED = { text: "The file says how long each rate lasts, and straight lines change that. Choose “Steps”.", level: "warning" };
const OTHER_MASS = { text: "The file was read with another molar mass. Upload it again to use this one.", level: "warning" };

const files = new Map(); // a table's key → the file that it was read from
const readings = new Map(); // a table's key → what was understood

const setting = (key) => fieldsOf(state.query).get(key) ?? "";
// A packed table ends in its checksum.
const keyOf = (name, packed) => packed && `${name}-${packed.length}-${packed.slice(-32)}`;
const cameBack = () => performance.getEntriesByType("navigation")[0]?.type !== "navigate";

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

function reveal(place) {
  unfoldAround(place);
  place.scrollIntoView({ block: "nearest" });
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

class TableUpload {
  refused = null; // the last file, if it gave no table
  picking = null; // the file that the picker shows
  shown = null; // what the preview is of
  arriving = false; // a file has just been read, so its preview comes into sight

  /** The table is in use while the setting `chooser` has its name. A reading also sets the `others`. */
  constructor(name, chooser, others) {
    Object.assign(this, { name, chooser, others });
    on("accepted", () => this.place("preview") && this.follow());
  }

  place = (part) => byId(`${this.name}-${part}`);
  keyInUse = () => (setting(this.chooser) === this.name ? keyOf(this.name, setting(this.name)) : "");
  /** The file that the picker is for. */
  fileOnShow = () => this.refused ?? files.get(this.keyInUse());

  /** Puts the reply's table to use, or shows why there is none. `replace` spares Back an entry. */
  async take(held, reply, { replace = false } = {}) {
    const file = { ...held, reading: reply.reading ?? held.reading, molarMass: setting("molar_mass") };
    const here = this.place("preview");
    if (reply.error && !here) return toast(`${failureOf(file, reply)} The drug page can help to read it.`, "error");
    if (reply.error) {
      const refused = { ...file, reply, beside: this.keyInUse() };
      await keepFile(`refused-${this.name}`, refused, file.base64?.length ?? 0);
      return this.refuse(refused);
    }
    const read = fieldsOf(reply.query);
    const key = keyOf(this.name, read.get(this.name));
    const lasting = this.others.includes("interpolation") && reply.outline?.gives_lengths;
    stored(key, { name: file.name, notices: reply.notices, lasting, molarMass: reply.by_mass && file.molarMass });
    await keepFile(key, file, file.base64.length);
    const changes = new URLSearchParams([this.name, this.chooser, ...this.others].map((name) => [name, read.get(name)]));
    if (!here) return travelTo(site.root + reply.link.split("?")[0], `?#${changes}`);
    files.set(key, file);
    await untilSettled();
    Object.assign(this, { shown: null, arriving: true });
    this.dropRefusal();
    change(changes, { fromAddress: replace });
  }

  async readAgain(file, picks, options) {
    const held = { name: file.name, base64: file.base64, reading: file.reading, picks };
    this.take(held, await sendHeld(held, this.name), options);
  }

  /** Leaves the picker alone while its file stays the same, as the user may be at work in it. */
  showPicker() {
    const file = this.fileOnShow();
    if (file === this.picking) return;
    this.picking = file;
    this.picker ??= new Picker(this.place("picker"), (picks) => this.readAgain(this.picking, picks), {
      name: "total",
      label: "Molecules in 100%",
      placeholder: "such as 2e7",
      isNeeded: (units) => units.some((unit) => /%|percent/i.test(unit)) || /needs a total|^The total/.test(this.picking.reply?.error),
    });
    if (!file?.reading) return this.picker.clear();
    const refused = file === this.refused && file.reply.needs !== "molar_mass";
    this.picker.show({ name: file.name, reading: file.reading, picks: file.picks ?? {}, refused });
  }

  refuse(file) {
    this.refused = file;
    const asksForMass = file.reply.needs === "molar_mass";
    const text = failureOf(file, file.reply) + (asksForMass ? " Type it under “Target”, and the file is read again." : "");
    const close = Object.assign(element("button", "remedy", "Forget this file"), { onclick: () => this.forgetRefused() });
    const refusal = notice({ text, level: "error" });
    refusal.append(" ", close);
    this.place("refusal").replaceChildren(refusal);
    this.showPicker();
    reveal(this.place("picker"));
    reveal(this.place("refusal"));
    if (!asksForMass) return;
    reveal(byId("box-molar_mass"));
    byId("box-molar_mass").focus();
  }

  dropRefusal() {
    this.refused = null;
    this.place("refusal").replaceChildren();
    forgetFile(`refused-${this.name}`);
  }

  forgetRefused() {
    this.dropRefusal();
    this.showPicker();
    document.querySelector(`[data-upload="${this.name}"] input`).focus();
  }

  /** A refusal outlasts a reload, or a step away and back, while the same table is in use. */
  async restoreRefusal() {
    const file = await keptFile(`refused-${this.name}`);
    await untilSettled(); // The answer moves what is below it.
    if (file?.beside === this.keyInUse() && cameBack() && !this.refused) this.refuse(file);
  }

  follow() {
    if (this.refused && this.refused.beside !== this.keyInUse()) this.dropRefusal();
    this.restoring ??= this.restoreRefusal();
    this.showPreview();
    this.followMolarMass();
  }

  async showPreview() {
    const key = this.keyInUse();
    const wanted = `${key} ${setting("interpolation")} ${setting("molar_mass")} ${setting("amounts")}`;
    if (wanted === this.shown) return;
    this.shown = wanted;
    const place = this.place("preview");
    if (!key) {
      this.showPicker();
      return place.replaceChildren();
    }
    const [{ rows = [] }, file] = await Promise.all([
      ask("schedule", { page: state.page, query: state.query, table: this.name }),
      files.get(key) ?? keptFile(key),
    ]);
    if (file && !files.has(key)) files.set(key, file);
    if (wanted !== this.shown) return;
    const row = (cells, index) => element("tr", "", ...cells.map((cell) => element(index ? "td" : "th", "", cell)));
    const table = element("table", "", ...rows.map(row));
    place.replaceChildren(...understood(stored(key), files.has(key)), table);
    this.showPicker();
    if (this.arriving) for (const part of ["preview", "picker"]) reveal(this.place(part));
    this.arriving = false;
  }

  /** A file by mass is read again when the molar mass changes. */
  followMolarMass() {
    const file = this.refused?.reply.needs === "molar_mass" ? this.refused : files.get(this.keyInUse());
    const molarMass = setting("molar_mass");
    if (!file || !molarMass || molarMass === file.molarMass) return;
    if (file !== this.refused && !stored(this.keyInUse())?.molarMass) return;
    this.readAgain(file, file.picks, { replace: true });
  }
}

export const tables = {
  schedule: new TableUpload("schedule", "target_shape", ["interpolation"]),
  profile: new TableUpload("profile", "kinetics", []),
};
