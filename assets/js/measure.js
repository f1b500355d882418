// The page for measurements: two readers, each with its file, its options and what was found.
import { announceVisit, carriedChannel } from "./carried.js";
import { actions, button, byId, element, saveFile, site, toast, withSubscripts } from "./dom.js";
import { box, formOf, labelled, select } from "./fields.js";
import { ask } from "./lanes.js";
import { sendFile } from "./large-files.js";
import { draw } from "./plots.js";
import { notice, tile } from "./summary.js";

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
  sending = null;

  constructor(kind) {
    this.kind = kind;
    this.card = byId(`reader-${kind}`);
    const chooser = this.card.querySelector("[data-upload]");
    this.mostBytes = Number(chooser.dataset.mostBytes);
    const input = Object.assign(element("input", "unseen"), { type: "file", accept: chooser.dataset.accept });
    input.addEventListener("change", () => {
      if (input.files[0]) this.take(input.files[0]);
      input.value = "";
    });
    chooser.append(input);
    this.card.addEventListener("drop", ({ dataTransfer: { files } }) =>
      files.length === 1 ? this.take(files[0]) : toast("Drop one file at a time.", "error"),
    );
  }

  part = (name) => this.card.querySelector(`.reader-${name}`);

  /** One file's scale must never pass to the next in silence, so the options start empty. */
  take(file) {
    if (file.size > this.mostBytes) return this.refuse(file, { error: `It is larger than the limit of ${Math.floor(this.mostBytes / 1e6)} MB.` });
    this.file = file;
    this.form = formOf([element("div", "fields", ...OPTIONS[this.kind](), element("button", "", "Read again"))], () => this.read());
    this.form.addEventListener("change", ({ target }) => target.matches("select") && this.read());
    this.form.hidden = true;
    this.part("options").replaceChildren(this.form);
    this.read();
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

  async read() {
    const { file, form } = this;
    const fields = { ...Object.fromEntries(new FormData(form)), channel: carriedChannel() };
    const reply = await this.send(file, fields);
    if (!reply) return;
    form.hidden = false;
    const { curve } = form.elements;
    if (curve && reply.curves) curve.replaceChildren(...reply.curves.map((name, place) => new Option(name, place, false, place === reply.curve)));
    if (curve) curve.parentNode.hidden = !curve.length;
    for (const input of form.querySelectorAll("input")) input.setAttribute("aria-invalid", Boolean(reply.needs?.includes(input.name)));
    if (reply.error) return this.refuse(file, reply);
    this.shown = { file, fields };
    this.show(reply);
  }

  refuse(file, { error, needs }) {
    const kept = this.shown ? ` The results below are still those of the last reading, of “${this.shown.file.name}”.` : "";
    this.part("status").replaceChildren(notice({ text: `“${file.name}” was not read. ${error}${kept}`, level: "error" }));
    this.form?.elements[needs?.[0]]?.focus();
  }

  show({ answer, understood, uses, table }) {
    const offers = uses.map(({ label, changes }, place) => {
      const offer = Object.assign(button("", "useOnDrugPage", { changes }), { className: place ? "" : "primary" });
      offer.append(element("span", "", ...withSubscripts(label)));
      return offer;
    });
    const facts = element("ul", "", ...understood.map((text) => element("li", "", text)));
    this.part("result").replaceChildren(
      element("div", "numbers", ...answer.numbers.map(tile)),
      element("p", "sentence", ...withSubscripts(answer.sentence)),
      table.length ? ranking(table, offers) : element("div", "button-row", ...offers),
      ...answer.notices.map(notice),
      element("div", "notice good understood", element("strong", "", `Read “${this.shown.file.name}”`), facts),
    );
    for (const plot of answer.plots) {
      byId(`card-${plot.id}`).hidden = false;
      draw(plot.id, plot);
    }
  }
}

function ranking([head, ...rows], offers) {
  const cells = (tag, texts) => texts.map((text) => element(tag, "", ...withSubscripts(text)));
  const row = ([law, ...rest], place) => element("tr", "", ...cells("td", [law]), element("td", "", offers[place]), ...cells("td", rest));
  const titles = element("tr", "", ...cells("th", head.toSpliced(1, 0, "On the drug page")));
  return element("div", "table-scroll", element("table", "", element("thead", "", titles), element("tbody", "", ...rows.map(row))));
}

export function start({ drugRoute }) {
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
  actions.useOnDrugPage = ({ changes }) => {
    announceVisit(drugPath);
    location.assign(`${drugPath}?${changes}`);
  };
  actions.download = async ({ card, format }) => {
    const reader = Object.values(readers).find((each) => each.card.contains(byId(`card-${card}`)));
    const reply = await reader.send(reader.shown.file, { ...reader.shown.fields, plot: card, format });
    if (reply) saveFile(reply);
  };
  document.querySelector(".measure").dataset.state = "ready";
}
