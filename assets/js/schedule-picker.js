// Lets the user name a schedule's two columns and their units, where the guess was refused or wrong.
import { element } from "./dom.js";
import { labelled } from "./fields.js";

const TIME_UNITS = ["s", "min", "h", "d", "h:mm", "mm:ss", "dd/mm/yyyy", "mm/dd/yyyy"];
const RATE_UNITS = ["1/s", "1/min", "1/h", "nmol/h", "µg/h", "mg/h", "mg/d", "molecules", "mg", "%"];

let lists = 0;

/** `outline` is the server's view of the file, and `picks` what was chosen before. `read` gets the new picks. */
export function picker(outline, picks, opened, read) {
  const { columns } = outline;
  const total = labelled("Molecules in 100%", box("total", picks.total, "such as 2e7"));
  const others = columns.map(({ number, title }) => {
    const tick = Object.assign(element("input"), { type: "checkbox", name: "skip_columns", value: number });
    tick.checked = picks.skip_columns?.includes(tick.value) ?? false;
    return element("label", "", tick, title);
  });
  const leaveOut = element("fieldset", "", element("legend", "", "Leave out"), ...others);
  const form = element(
    "form",
    "",
    labelled("Times", choice("time_column", columns, picks.time_column ?? outline.time_column)),
    labelled("Their unit", ...unitBox("time_unit", picks.time_unit, TIME_UNITS)),
    labelled("Rates or amounts", choice("rate_column", columns, picks.rate_column ?? outline.rate_column)),
    labelled("Their unit", ...unitBox("rate_unit", picks.rate_unit, RATE_UNITS)),
    total,
    leaveOut,
    element("button", "primary", "Read it this way"),
  );
  const { time_column: time, rate_column: rate, time_unit: timeUnit, rate_unit: rateUnit } = form.elements;
  const columnIn = (select) => columns.find(({ number }) => String(number) === select.value);
  const follow = () => {
    timeUnit.placeholder = columnIn(time)?.unit || "as written";
    rateUnit.placeholder = columnIn(rate)?.unit || "as written";
    total.hidden = !/%|percent/.test(rateUnit.value || rateUnit.placeholder);
    for (const label of others) {
      label.hidden = label.firstChild.disabled = [time.value, rate.value].includes(label.firstChild.value);
    }
    leaveOut.hidden = others.every((label) => label.hidden);
  };
  follow();
  form.addEventListener("input", follow);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const data = new FormData(form);
    read({ ...Object.fromEntries(data), skip_columns: data.getAll("skip_columns") });
  });
  return Object.assign(element("details", "picker", element("summary", "", "Pick the columns and units"), form), { open: opened });
}


const box = (name, value = "", placeholder = "") =>
  Object.assign(element("input"), { name, value, placeholder, maxLength: 40, autocomplete: "off", spellcheck: false });

function unitBox(name, value, units) {
  const list = Object.assign(element("datalist", "", ...units.map((unit) => new Option(unit))), { id: `units-${++lists}` });
  const input = box(name, value);
  input.setAttribute("list", list.id);
  return [input, list];
}

function choice(name, columns, chosen) {
  const options = columns.map(({ number, title, first }) => new Option(`${title}: ${first}`, number));
  return Object.assign(element("select", "", new Option("Choose…", ""), ...options), { name, required: true, value: chosen ?? "" });
}
