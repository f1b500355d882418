// The page for measurements: each reader with its file, its columns, its options and what was found.
import { fieldsOf } from "./address.js";
import { carriedChannel, lastSettings, travelTo } from "./carried.js";
import { actions, button, byId, bytesIn, element, remembered, saveFile, site, toast, unfoldAround, withSubscripts } from "./dom.js";
import { box, formOf, labelled, select } from "./fields.js";
import { addFileInput } from "./file-choosers.js";
import { ask } from "./lanes.js";
import { sendFile } from "./large-files.js";
import { Picker } from "./picker.js";
import { caption, draw, hiddenIn } from "./plots.js";
import { SentBits, sorted } from "./sent-bits.js";
import { notice, tile } from "./summary.js";
import { forgetFile, keepFile, keptFile } from "./tab-files.js";

const optional = (name, placeholder) => Object.assign(box(name), { placeholder, required: false });

const OPTIONS = {
  trace: () => [
    labelled("Bit duration (s)", optional("bit_duration", "such as 219 ms")),
    labelled("Unit of time", optional("time_unit", "from the file")),
    labelled("Sample time (s)", optional("sample_time", "from the file")),
    labelled("Predict at duration (s)", optional("predict", "such as 0.1")),
  ],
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

// Folded away, until a finding is in doubt.
const OVERRIDES = {
  trace: () => [
    labelled("First bit arrives at (s)", optional("start", "found")),
    labelled("Sender's clock", select("clock", [["", "Correct if clearly off"], ["keep", "Keep as typed"]])),
    labelled("A 1 makes the signal", select("sign", [["", "As found"], ["rise", "Rise"], ["fall", "Fall"]])),
    labelled("Baseline", select("baseline", [["", "May wander"], ["constant", "Constant"]])),
    labelled("The sender gives", select("release", [["", "As found"], ["pump", "A flow for the whole bit"], ["puff", "One fixed puff"]])),
    labelled("Bits to learn from (%)", optional("training", "50")),
    labelled("Mark the errors of", select("detector", [["", "The best that errs"], ...["Sequence", "Feedback", "Difference", "Threshold"].map((name) => [name.toLowerCase(), name])])),
    labelled("Close-up from bit", optional("first_shown", "first error")),
  ],
};

const readers = {};
let paths = {};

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
    this.card.addEventListener("drop", ({ dataTransfer: { files } }) => this.takeDropped([...files]));
    if (kind === "trace") this.bits = new SentBits(this.card, () => this.file && this.read());
    this.picker = new Picker(this.part("picker"), (picks) => this.read({ picks }));
  }

  part = (name) => this.card.querySelector(`.reader-${name}`);

  async takeDropped(files) {
    if (!files.length || files.length > (this.bits ? 2 : 1)) return toast(this.bits ? "Drop a recording, its bits, or both." : "Drop one file at a time.", "error");
    const { recording, bits } = this.bits ? await sorted(files) : { recording: files[0] };
    if (!recording) return this.bits.take(bits);
    if (bits) this.bits.hold(bits);
    this.take(recording);
  }

  take(file, options) {
    if (file.size > this.mostBytes) return this.refuse({ file }, { error: `It is larger than the limit of ${Math.floor(this.mostBytes / 1e6)} MB.` });
    this.keeping = keepFile(this.kind, file, file.size);
    this.hold(file, { options });
  }

  /** Reads the tab's last file again, as it was last read. */
  async restore() {
    const [file] = await Promise.all([keptFile(this.kind), this.bits?.restore()]);
    if (file && !this.file) await this.hold(file, JSON.parse(this.choices()) ?? {});
  }

  choices = (text) => remembered(`choices-${this.kind}`, text, "sessionStorage");

  /** One file's scale must never pass to the next in silence, so a new file's options start empty. */
  hold(file, { options = {}, picks = {} } = {}) {
    Object.assign(this, { file, picks });
    const fields = element("div", "fields", ...OPTIONS[this.kind](), element("button", "", "Read again"));
    const overrides = OVERRIDES[this.kind]?.();
    const folded = overrides ? [element("details", "", element("summary", "", "Override what was found, or choose what is drawn"), element("div", "fields", ...overrides))] : [];
    this.form = formOf([fields, ...folded], () => this.read());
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
    this.bits?.hold(null);
    Object.assign(this, { file: null, shown: null, form: null });
    this.picker.clear();
    for (const name of ["options", "status", "result", "details"]) this.part(name).replaceChildren();
    for (const node of this.card.querySelectorAll(".reader-forget, progress, .plots > *")) node.hidden = true;
    offerMeasuredD();
    this.card.querySelector("[type=file]").focus();
  }

  async send(file, fields, second, soFar) {
    this.sending?.abort();
    const bar = this.card.querySelector("progress");
    const tell = (stage, share) => {
      Object.assign(bar, { hidden: false, value: share });
      this.part("status").replaceChildren(element("p", "help", `${stage} “${file.name}”…`));
    };
    tell("Sending", 0);
    const reply = await (this.sending = sendFile(this.kind, file, fields, tell, second, soFar)).reply;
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
    const second = this.bits?.file;
    const [sent, kept] = [{ file, fields, second }, Promise.all([this.keeping, this.bits?.keeping])];
    const receive = (reply) => kept.then(() => reply && form === this.form && this.receive(reply, sent));
    await receive(await this.send(file, fields, second, receive));
  }

  /** A later part of one reading leaves the picker and the form as the user has them. */
  receive(reply, sent) {
    const { file } = sent;
    const { form } = this;
    if (this.shown === sent) return reply.error ? this.refuse(sent, reply) : this.show(reply);
    form.hidden = false;
    if (reply.reading) this.picker.show({ name: file.name, reading: reply.reading, picks: this.picks, refused: Boolean(reply.error && !this.optionIn(reply)) });
    const { curve } = form.elements;
    if (curve && reply.curves) curve.replaceChildren(...reply.curves.map((name, place) => new Option(name, place, false, place === reply.curve)));
    if (curve) curve.parentNode.hidden = !curve.length;
    for (const input of form.querySelectorAll("input")) {
      const isNeeded = Boolean(reply.needs?.includes(input.name));
      input.setAttribute("aria-invalid", isNeeded);
      if (isNeeded && !input.value) input.placeholder = "needed";
      if (isNeeded) unfoldAround(input);
    }
    if (reply.error) return this.refuse(sent, reply);
    this.shown = Object.assign(sent, { uses: reply.uses });
    this.show(reply);
    offerMeasuredD();
  }

  async save(wanted) {
    const { file, fields, second } = this.shown;
    const reply = await this.send(file, { ...fields, ...wanted }, second);
    if (reply) saveFile(reply);
  }

  /** The option that a refusal asks for, if it is not about the columns. */
  optionIn = ({ needs }) => this.form?.elements[needs?.[0]];

  refuse({ file, second }, reply) {
    const lead = second && reply.needs?.[0] === "bits" ? `“${second.name}” was not used.` : `“${file.name}” was not read.`;
    const kept = this.shown ? ` The results below are still those of the last reading, of “${this.shown.file.name}”.` : "";
    this.part("status").replaceChildren(notice({ text: `${lead} ${reply.error}${kept}`, level: "error" }));
    this.optionIn(reply)?.focus();
  }

  show({ answer, understood, uses, table, files }) {
    const offers = uses.map(({ label, changes }, place) => {
      const offer = Object.assign(button("", "useFinding", { changes, reader: this.kind }), { className: place ? "" : "primary" });
      offer.append(element("span", "", ...withSubscripts(label)));
      return offer;
    });
    const saves = Object.entries(files).map(([name, label]) => Object.assign(button(label, "saveFinding", { name, reader: this.kind }), { className: "" }));
    const ranks = this.kind === "release";
    const facts = element("ul", "", ...understood.map((text) => element("li", "", text)));
    this.part("result").replaceChildren(
      element("div", "numbers", ...answer.numbers.map(tile)),
      element("p", "sentence", ...withSubscripts(answer.sentence)),
      ...(table.length && this.kind === "tracks" ? [plainTable(table)] : []),
      ...(ranks ? [ranking(table, offers), withMeasuredD] : [element("div", "button-row", ...offers, ...saves)]),
      ...answer.notices.map(notice),
    );
    this.part("details").replaceChildren(
      ...(table.length && this.kind === "trace" ? [plainTable(table)] : []),
      element("div", "notice good understood", element("strong", "", `Read “${this.shown.file.name}”`), facts),
    );
    for (const card of this.card.querySelectorAll(".plot-card")) card.hidden = !answer.plots.some(({ id }) => card.id === `card-${id}`);
    for (const plot of answer.plots) {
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
  withMeasuredD.lastChild.replaceChildren(...withSubscripts(`Take the measured motion along, with D_Tx = ${fieldsOf(changes).get("d_tx")} m²/s`));
}

/** A load that was typed for another law would hide the least one. The user's own number of carriers stays. */
function lawOnDrugPage(law) {
  const changes = fieldsOf([law, "load=", tick.checked && !withMeasuredD.hidden ? tick.value : ""].join("&"));
  if (Number(lastSettings("drug").get("carriers")) > 1) changes.delete("carriers");
  return changes;
}

const cells = (tag, texts) => texts.map((text) => element(tag, "", ...withSubscripts(text)));

/** On a phone the head is hidden, and a cell may show its own title. */
function tableOf(titles, rows) {
  for (const row of rows) [...row.children].forEach((cell, place) => (cell.dataset.title = titles.children[place].textContent));
  return element("div", "table-scroll", element("table", "", element("thead", "", titles), element("tbody", "", ...rows)));
}

const plainTable = ([head, ...rows]) => tableOf(element("tr", "", ...cells("th", head)), rows.map((row) => element("tr", "", ...cells("td", row))));

function ranking([head, ...rows], offers) {
  const row = ([law, ...rest], place) => element("tr", "", ...cells("td", [law]), element("td", "", offers[place]), ...cells("td", rest));
  const titles = element("tr", "", ...cells("th", [head[0], "On the drug page", ...head.slice(1)]));
  return tableOf(titles, rows.map(row));
}

export async function start({ drugRoute, streamRoute }) {
  paths = { drug: site.root + drugRoute, stream: site.root + streamRoute };
  for (const kind of Object.keys(OPTIONS)) readers[kind] = new Reader(kind);
  // The browser would open a file that is dropped anywhere.
  for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());

  actions.saveSample = async ({ reader }) => saveFile(await ask("sample", { reader }));
  actions.trySample = async ({ reader }) => {
    const reply = await ask("sample", { reader });
    if (reply.error) return toast(reply.error, "error");
    readers[reader].bits?.hold(null);
    readers[reader].take(new File([bytesIn(reply)], reply.filename), reply.options);
  };
  actions.forgetFile = ({ reader }) => readers[reader].forget();
  actions.useFinding = ({ changes, reader }) => {
    if (reader === "trace") return travelTo(paths.stream, `?${changes}`);
    if (reader === "tracks") lastUseOfD(changes);
    travelTo(paths.drug, `?${reader === "tracks" ? changes : lawOnDrugPage(changes)}`);
  };
  actions.followRemedy = ({ changes }) => actions.useFinding({ changes, reader: "tracks" });
  actions.saveFinding = ({ name, reader }) => readers[reader].save({ file: name });
  actions.download = ({ card, format }) => {
    const reader = Object.values(readers).find((each) => each.card.contains(byId(`card-${card}`)));
    reader.save({ plot: card, format, hidden: hiddenIn(card) });
  };
  await Promise.all(Object.values(readers).map((reader) => reader.restore()));
  document.querySelector(".measure").dataset.state = "ready";
}
