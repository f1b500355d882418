// The page for measurements: each reader with its file, its columns, its options and what was found.
import { fieldsOf } from "./address.js";
import { carriedChannel, lastSettings, travelTo } from "./carried.js";
import { actions, button, byId, element, remembered, saveFile, site, toast, withSubscripts } from "./dom.js";
import { box, formOf, labelled, select } from "./fields.js";
import { addFileInput } from "./file-choosers.js";
import { ask } from "./lanes.js";
import { sendFile } from "./large-files.js";
import { Picker } from "./picker.js";
import { caption, draw, hiddenIn } from "./plots.js";
import { notice, tile } from "./summary.js";
import { forgetFile, keepFile, keptFile } from "./tab-files.js";

const optional = (name, placeholder) => Object.assign(box(name), { placeholder, required: false });

const OPTIONS = {
  tracks: () => [
    labelled("Pixel (µm)", optional("pixel", "from the file")),
    labelled("Frame time (s)", optional("frame_time", "from the file")),
    labelled("Lags to fit", optional("lags", "such as 1-10")),
    labelled("Drift", select("drift", [["remove", "Take it out"], ["keep", "Leave it in"]])),
  ],
  release: () => [
    labelled("Curve", select("curve", [])),
    labelled("Unit of time", optional("time_unit", "from the file")),
    labelled("Values", select("scale", [["", "As the file says"], ["percent", "Per cent"], ["fraction", "Fractions"]])),
    labelled("Replicates", select("replicates", [["auto", "Pool by title"], ["all", "Pool all"], ["none", "Pool none"]])),
  ],
};

const readers = {};
let drugPath = "";

class Reader {
  shown = null; // the file and the options behind the result on screen
  file = null; // the last one chosen, which the options apply to
  picks = {}; // what the user chose in the picker
  sending = null;
  keeping = null; // the file's way into the browser's storage

  constructor(kind) {
    this.kind = kind;
    this.card = byId(`reader-${kind}`);
    const chooser = this.card.querySelector("[data-upload]");
    this.mostBytes = Number(chooser.dataset.mostBytes);
    addFileInput(chooser, (file) => this.take(file));
    this.card.addEventListener("drop", ({ dataTransfer: { files } }) =>
      files.length === 1 ? this.take(files[0]) : toast("Drop one file at a time.", "error"),
    );
    this.picker = new Picker(this.part("picker"), (picks) => this.read({ picks }));
  }

  part = (name) => this.card.querySelector(`.reader-${name}`);

  take(file) {
    if (file.size > this.mostBytes) return this.refuse(file, { error: `It is larger than the limit of ${Math.floor(this.mostBytes / 1e6)} MB.` });
    this.keeping = keepFile(this.kind, file, file.size);
    this.hold(file);
  }

  /** Reads the tab's last file again, as it was last read. */
  async restore() {
    const file = await keptFile(this.kind);
    if (file && !this.file) await this.hold(file, JSON.parse(this.choices()) ?? {});
  }

  choices = (text) => remembered(`choices-${this.kind}`, text, "sessionStorage");

  /** One file's scale must never pass to the next in silence, so a new file's options start empty. */
  hold(file, { options = {}, picks = {} } = {}) {
    Object.assign(this, { file, picks });
    this.form = formOf([element("div", "fields", ...OPTIONS[this.kind](), element("button", "", "Read again"))], () => this.read());
    this.form.addEventListener("change", ({ target }) => target.matches("select") && this.read());
    this.form.hidden = true;
    for (const field of this.form.elements) if (field.name in options) field.value = options[field.name];
    this.part("options").replaceChildren(this.form);
    this.part("forget").hidden = false;
    this.picker.clear();
    return this.read({ options });
  }

  forget() {
    this.sending?.abort();
    forgetFile(this.kind);
    Object.assign(this, { file: null, shown: null, form: null });
    this.picker.clear();
    for (const name of ["options", "status", "result"]) this.part(name).replaceChildren();
    for (const node of this.card.querySelectorAll(".reader-forget, progress, .plots > *")) node.hidden = true;
    offerMeasuredD();
    this.card.querySelector("[type=file]").focus();
  }

  async send(file, fields) {
    this.sending?.abort();
    const bar = this.card.querySelector("progress");
    const tell = (stage, share) => {
      Object.assign(bar, { hidden: false, value: share });
      this.part("status").replaceChildren(element("p", "help", `${stage} “${file.name}”…`));
    };
    tell("Sending", 0);
    const reply = await (this.sending = sendFile(this.kind, file, fields, tell)).reply;
    if (!reply) return null;
    bar.hidden = true;
    this.part("status").replaceChildren();
    return reply;
  }

  async read({ options = Object.fromEntries(new FormData(this.form)), picks = this.picker.isEdited && this.picker.picks() } = {}) {
    const { file, form } = this;
    if (picks) {
      this.picks = picks;
      delete options.curve; // Other picks give other curves.
    }
    this.choices(JSON.stringify({ options, picks: this.picks }));
    const fields = { ...options, ...this.picks, channel: carriedChannel() };
    const [reply] = await Promise.all([this.send(file, fields), this.keeping]);
    if (!reply || form !== this.form) return;
    form.hidden = false;
    if (reply.reading) this.picker.show({ name: file.name, reading: reply.reading, picks: this.picks, refused: Boolean(reply.error && !this.optionIn(reply)) });
    const { curve } = form.elements;
    if (curve && reply.curves) curve.replaceChildren(...reply.curves.map((name, place) => new Option(name, place, false, place === reply.curve)));
    if (curve) curve.parentNode.hidden = !curve.length;
    for (const input of form.querySelectorAll("input")) {
      const isNeeded = Boolean(reply.needs?.includes(input.name));
      input.setAttribute("aria-invalid", isNeeded);
      if (isNeeded && !input.value) input.placeholder = "needed";
    }
    if (reply.error) return this.refuse(file, reply);
    this.shown = { file, fields, uses: reply.uses };
    this.show(reply);
    offerMeasuredD();
  }

  /** The option that a refusal asks for, if it is not about the columns. */
  optionIn = ({ needs }) => this.form?.elements[needs?.[0]];

  refuse(file, reply) {
    const kept = this.shown ? ` The results below are still those of the last reading, of “${this.shown.file.name}”.` : "";
    this.part("status").replaceChildren(notice({ text: `“${file.name}” was not read. ${reply.error}${kept}`, level: "error" }));
    this.optionIn(reply)?.focus();
  }

  show({ answer, understood, uses, table }) {
    const offers = uses.map(({ label, changes }, place) => {
      const offer = Object.assign(button("", "useOnDrugPage", { changes, reader: this.kind }), { className: place ? "" : "primary" });
      offer.append(element("span", "", ...withSubscripts(label)));
      return offer;
    });
    const facts = element("ul", "", ...understood.map((text) => element("li", "", text)));
    this.part("result").replaceChildren(
      element("div", "numbers", ...answer.numbers.map(tile)),
      element("p", "sentence", ...withSubscripts(answer.sentence)),
      ...(table.length ? [ranking(table, offers), withMeasuredD] : [element("div", "button-row", ...offers)]),
      ...answer.notices.map(notice),
      element("div", "notice good understood", element("strong", "", `Read “${this.shown.file.name}”`), facts),
    );
    for (const plot of answer.plots) {
      byId(`card-${plot.id}`).hidden = false;
      draw(plot.id, { ...plot, subject: this.shown });
      caption(plot.id);
    }
  }
}

const tick = Object.assign(element("input"), { type: "checkbox" });
const withMeasuredD = element("label", "with-measured", tick, element("span"));
const lastUseOfD = (changes) => remembered("use-of-d", changes, "sessionStorage");
const measuredD = (key) => readers.tracks.shown?.uses.find(({ changes }) => changes.startsWith(`${key}=`))?.changes;

/** The tracks are taken for the carriers', unless the user has used them as the receiver's. */
function offerMeasuredD() {
  const changes = measuredD("d_tx");
  withMeasuredD.hidden = !changes;
  if (!changes || changes === tick.value) return;
  Object.assign(tick, { value: changes, checked: lastUseOfD() !== measuredD("d_rx") });
  withMeasuredD.lastChild.replaceChildren(...withSubscripts(`Take the measured D along as D_Tx: ${fieldsOf(changes).get("d_tx")} m²/s`));
}

/** A load that was typed for another law would hide the least one. The user's own number of carriers stays. */
function lawOnDrugPage(law) {
  const changes = fieldsOf([law, "load=", tick.checked && !withMeasuredD.hidden ? tick.value : ""].join("&"));
  if (Number(lastSettings("drug").get("carriers")) > 1) changes.delete("carriers");
  return changes;
}

function ranking([head, ...rows], offers) {
  const cells = (tag, texts) => texts.map((text) => element(tag, "", ...withSubscripts(text)));
  const row = ([law, ...rest], place) => element("tr", "", ...cells("td", [law]), element("td", "", offers[place]), ...cells("td", rest));
  const titles = element("tr", "", ...cells("th", [head[0], "On the drug page", ...head.slice(1)]));
  return element("div", "table-scroll", element("table", "", element("thead", "", titles), element("tbody", "", ...rows.map(row))));
}

export async function start({ drugRoute }) {
  drugPath = site.root + drugRoute;
  for (const kind of Object.keys(OPTIONS)) readers[kind] = new Reader(kind);
  // The browser would open a file that is dropped anywhere.
  for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());

  actions.saveSample = async ({ reader }) => saveFile(await ask("sample", { reader }));
  actions.trySample = async ({ reader }) => {
    const reply = await ask("sample", { reader });
    if (reply.error) toast(reply.error, "error");
    else readers[reader].take(new File([atob(reply.base64)], reply.filename));
  };
  actions.forgetFile = ({ reader }) => readers[reader].forget();
  actions.useOnDrugPage = ({ changes, reader }) => {
    if (reader === "tracks") lastUseOfD(changes);
    travelTo(drugPath, `?${reader === "tracks" ? changes : lawOnDrugPage(changes)}`);
  };
  actions.download = async ({ card, format }) => {
    const reader = Object.values(readers).find((each) => each.card.contains(byId(`card-${card}`)));
    const reply = await reader.send(reader.shown.file, { ...reader.shown.fields, plot: card, format, hidden: hiddenIn(card) });
    if (reply) saveFile(reply);
  };
  await Promise.all(Object.values(readers).map((reader) => reader.restore()));
  document.querySelector(".measure").dataset.state = "ready";
}
