// Runs a sweep on the worker, draws its points as they come, and marks the present setting.
import { fieldsOf } from "./address.js";
import { open, untilSettled } from "./answers.js";
import { nameOf } from "./controls.js";
import { actions, announce, byId, on, saveFile, sleep, toast, withSubscripts } from "./dom.js";
import { copy } from "./files.js";
import { hasNews, isActive, owner, statusRequest } from "./jobs.js";
import { ask } from "./lanes.js";
import { outdatingNumbers, presentDisplay } from "./outdating.js";
import { draw, hiddenIn } from "./plots.js";
import { change } from "./remedies.js";
import { record, state } from "./state.js";

const POLL_MS = 200;
const MARK = { name: "Present setting", colour: "#1F2937", band: false, traces: [] };

let newest = null; // the sweep that was last asked for, which the server may not have taken yet
let refusal = "";

export function stopSweep(sweep) {
  if (isActive(sweep) && sweep.id) ask("job", { action: "cancel", id: sweep.id, owner });
}

/** `what` is a form's fields, or has the `study` as a link writes it. A refusal leaves the last sweep as it is. */
export async function startSweep(what, { replace = false } = {}) {
  const before = state.sweep;
  await untilSettled();
  const request = JSON.stringify([state.query, what]);
  if ((what.study && state.sweep !== before) || (isActive(newest) && newest.request === request)) return;
  const sweep = (newest = { request, state: "queued", text: "Starting…", asked: Boolean(what.axes) });
  const { id, study, error } = await ask("sweep", { action: "start", page: state.page, query: state.query, owner, ...what });
  Object.assign(sweep, { id, study });
  if (sweep !== newest) return stopSweep(sweep);
  refusal = error ?? "";
  if (error) {
    newest = null;
    if (what.study) before.state = "failed";
    return show();
  }
  stopSweep(state.sweep);
  state.sweep = sweep;
  record({ replace });
  follow(sweep);
}

/** The sweep of a view, or none. It is computed anew if the worker no longer has it. */
export function restoreSweep(study, id) {
  if (study && id && state.sweep?.id === id) return;
  [newest, refusal] = [null, ""];
  state.sweep = study ? { id, study, state: "starting", text: "Looking for the sweep…" } : null;
  if (study) byId("study").hidden = false;
  show();
  if (study && id) follow(state.sweep);
  else if (study) startSweep({ study }, { replace: true });
}

async function follow(sweep) {
  if (sweep.followed) return;
  sweep.followed = true;
  while (state.sweep === sweep && hasNews(sweep)) {
    const reply = await ask("sweep", statusRequest(sweep));
    if (state.sweep !== sweep) return;
    if (reply.unknown) return restoreSweep(sweep.study);
    Object.assign(sweep, reply.error ? { text: reply.error, state: reply.retry ? "queued" : "failed" } : reply);
    if (reply.form) announce("sweepKnown");
    show();
    await sleep(POLL_MS);
  }
  sweep.followed = false;
}

function showStatus(text, kind) {
  byId("sweep-status").replaceChildren(...(kind === "failed" ? [text] : withSubscripts(text)));
  byId("sweep-status").dataset.kind = kind;
}

function otherSettings({ query, form }) {
  const swept = form?.axes.map(({ key }) => key) ?? [];
  return query && state.query ? outdatingNumbers(query, state.query).filter((key) => !swept.includes(key)) : [];
}

function show() {
  const sweep = state.sweep ?? {};
  const others = otherSettings(sweep);
  byId("study").classList.toggle("running", isActive(sweep));
  byId("study").classList.toggle("elsewhere", others.length > 0);
  Object.assign(byId("sweep-progress"), { hidden: !isActive(sweep), value: sweep.progress ?? 0 });
  const appears = byId("card-sweep").hidden && sweep.plot && sweep.asked;
  byId("card-sweep").hidden = byId("sweep-copies").hidden = !sweep.plot;
  if (refusal) showStatus(refusal, "failed");
  else if (others.length) showStatus(`This sweep belongs to other settings (changed: ${others.map(nameOf).join(", ")}). Sweep again to update it.`, "elsewhere");
  else showStatus(sweep.state === "done" ? "" : (sweep.text ?? ""), sweep.state ?? "");
  if (!sweep.plot) return;
  if (appears) byId("card-sweep").scrollIntoView({ block: "nearest", behavior: "smooth" });
  const note = "Click a point to move the sliders there.";
  draw("sweep", { ...sweep.plot, subject: sweep.id, note, curves: [...sweep.plot.curves, ...presentMark(sweep.form)], onClick: change });
}

function presentMark({ axes, draw: drawing }) {
  const fields = fieldsOf(state.query);
  const [x, y] = axes.map(({ key, numeric, values }) => {
    if (!numeric) return values.indexOf(fields.get(key));
    const value = fields.get(key) ? Number(fields.get(key)) : -1;
    return value >= Number(values[0]) && value <= Number(values.at(-1)) ? value : -1;
  });
  if (x < 0 || (drawing === "map" && y < 0)) return [];
  if (drawing !== "map") return [{ ...MARK, style: "mark", mark: x }];
  const marker = { size: 11, color: "white", line: { color: "black", width: 2 } };
  return [{ ...MARK, style: "rings", raw: true, traces: [{ x: [x], y: [y], mode: "markers", marker, hoverinfo: "skip" }] }];
}

const exported = (format) => ask("sweep", { action: "download", id: state.sweep.id, format, page: state.page, like: presentDisplay(), hidden: hiddenIn("sweep") });

actions.downloadSweep = async ({ format }) => saveFile(await exported(format));

actions.copySweep = async ({ format }) => {
  const reply = await exported(format);
  if (reply.error) toast(reply.error, "error");
  else copy(format === "py" ? "The script" : "The command", reply.text);
};

actions.cancelSweep = async () => {
  const reply = await ask("job", { action: "cancel", id: state.sweep.id, owner });
  if (!reply.cancelled) toast(reply.error ?? "The sweep has already ended, or was started in another browser.");
};

actions.restoreSweep = () => open(state.sweep.query);

actions.removeSweep = () => {
  stopSweep(state.sweep);
  restoreSweep("");
  byId("sweep-form").querySelector("select")?.focus({ preventScroll: true });
  record();
};

on("accepted", () => state.sweep && show());
on("settled", () => state.sweep?.id && follow(state.sweep));
