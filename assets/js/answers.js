// Sends the settings and shows the answer: the headline first, then the other sections that are in sight.
import { noteMove } from "./calm.js";
import { centres, isControl, showBox, showChanged, showIdle, showMessage, showValue, withUnit } from "./controls.js";
import { announce, byId, element, inSight, sleep, withSubscripts } from "./dom.js";
import { ask } from "./lanes.js";
import { cardsOf, markLayer, setLayer } from "./layers.js";
import { isWanted } from "./regions.js";
import { record, state } from "./state.js";
import { notice, offer, tile } from "./summary.js";

// During a drag, the other sections get a turn this often.
const SECTION_PAUSE_MS = 900;
// On a teacher's laptop the server shares its cores with the browser, so the main plot is painted first.
const REPAINT_MS = 20;

let edits = new Map(); // what the user changed and the server has not yet accepted
let link = null; // a whole scenario to open
let changed = false;
let sending = false;
let unread = false; // The server has yet to read the newest settings.
let sections = []; // those that apply to the settings on screen
let lastSectionAt = 0;
let fetchingSections = false;
let draftOf = null; // the query whose headline is on screen as a draft
const answeredFor = new Map(); // section → the query that it shows

export const isBusy = () => sending;

export async function untilSettled() {
  while (sending) await sleep(10);
}

/** Sooner than that: the newest settings are read, though their answer may be on its way. */
export async function untilRead() {
  while (sending && unread) await sleep(10);
}

export function edit(key, text, typed, dragged = false) {
  noteMove();
  edits.set(key, { text, typed, dragged });
  send();
}

/**
 * Replaces all settings. `fromAddress` means that the address already says so.
 * `changes` are made to `query`, which the server must have accepted before.
 */
export function open(query, { fromAddress = false, changes } = {}) {
  link = { start: changes === undefined ? { link: query } : { query, link: changes }, fromAddress };
  edits = new Map();
  send();
}

async function send() {
  changed = unread = true;
  if (sending) return;
  sending = true;
  document.body.dataset.state = "busy";
  try {
    while (changed) await exchange();
  } finally {
    sending = false;
  }
  document.body.dataset.state = "filling";
  await sleep(REPAINT_MS);
  fetchSections();
}

/** For when the screen shows another part of the page. */
export function catchUp() {
  if (sending || !nextSection()) return;
  document.body.dataset.state = "filling";
  fetchSections();
}

async function exchange() {
  const [opened, sent] = [link, new Map(edits)];
  [link, changed] = [null, false];
  const texts = Object.fromEntries([...sent].map(([key, { text }]) => [key, text]));
  const start = opened?.start ?? { query: state.query };
  const dragged = [...sent.keys()].filter((key) => sent.get(key).dragged);
  const reply = await ask("headline", { page: state.page, ...start, edits: texts, centres: centres(), dragged }, () => true);
  if (link) return; // Another scenario has been opened meanwhile.
  if (reply.error) return showRefusal([reply.error + outdated()], true);

  [state.query, unread] = [reply.query, changed];
  showSettings(reply, sent);
  announce("accepted");
  if (!opened?.fromAddress) record();
  else if (!Object.keys(reply.problems).length) record({ replace: true });
  if (reply.pending) Object.assign(reply, await slowAnswer(reply));
  if (!reply.answer) return;
  state.shown = reply.query;
  sections = reply.sections;
  draftOf = reply.isDraft ? reply.query : null;
  for (const name of [...answeredFor.keys()]) if (name !== "headline" && !sections.includes(name)) clearSection(name);
  // In this order the headline's holders come first, and its plot is drawn knowing which overlays are stale.
  for (const name of ["headline", ...sections]) markStale(name);
  showSection("headline", reply.query, reply.answer);
  announce("answered");
  // On a phone the answer has just pushed a link's refused value out of sight.
  if (opened) document.querySelector(".control.invalid .message")?.scrollIntoView({ block: "center" });
  if (changed && (!isInSight("headline") || performance.now() - lastSectionAt > SECTION_PAUSE_MS)) fetchSections();
}

/** The rest of a reply whose answer was not ready, or nothing if the user moves on first. */
async function slowAnswer(early) {
  if (changed) return {};
  document.body.classList.add("computing");
  const late = await ask("headline", { page: state.page, query: early.query }, () => changed);
  document.body.classList.remove("computing");
  if (changed) return {};
  if (late.error) showRefusal([late.error + outdated()], true);
  else if (late.refusal) showSettings({ ...early, refusal: late.refusal }, new Map());
  return { answer: late.answer };
}

function showSettings({ texts, boxes, problems, refusal, idle, nonDefault, name }, sent) {
  for (const [key, text] of Object.entries(texts)) {
    const problem = problems[key] ?? (refusal?.key === key ? refusal.text + outdated() : "");
    const accepted = edits.has(key) && edits.get(key) === sent.get(key) && !problems[key];
    const typed = accepted && sent.get(key).typed ? sent.get(key).text.trim() : text;
    // A refused entry stays in its box and in `edits`, until it is mended or another change makes it valid.
    if (accepted) edits.delete(key);
    showBox(key, boxes[key], edits.has(key));
    if (!edits.has(key)) showValue(key, text);
    showMessage(key, problem || (typed === text ? "" : `Read “${typed}” as ${withUnit(key, text)}.`), Boolean(problem));
  }
  showIdle(idle.filter((key) => !problems[key]));
  showChanged(nonDefault);
  byId("scenario-name").textContent = name;
  const unplaced = Object.keys(problems).filter((key) => !isControl(key));
  const lines = unplaced.slice(0, 5).map((key) => `${problems[key]} That part of the link was left out.`);
  const besideField = refusal && isControl(refusal.key) && !idle.includes(refusal.key);
  showRefusal(refusal && !besideField ? [refusal.text + outdated(), ...lines] : lines, Boolean(refusal));
}

const outdated = () => (state.shown ? " The results belong to the last settings that had an answer." : "");

function showRefusal(lines, unanswered) {
  byId("refusal").replaceChildren(...(lines.length ? [notice({ text: lines.join(" "), level: "error" })] : []));
  document.body.classList.toggle("unanswered", unanswered);
}

async function fetchSections() {
  if (fetchingSections) return;
  fetchingSections = true;
  try {
    for (let name; (name = nextSection()); ) {
      const query = state.shown;
      const reply = await ask("section", { page: state.page, query, section: name }, () => sending || state.shown !== query);
      lastSectionAt = performance.now();
      if (name === "headline" && !reply.pending && query === draftOf) draftOf = null;
      // A sharper headline that is late, or has failed, must not replace the draft.
      const isBetter = name !== "headline" || (reply.answer && query === state.shown);
      if (!reply.pending && isBetter) showSection(name, query, reply.answer ?? failure(reply.error));
      if (sending) return;
    }
    if (!sending) document.body.dataset.state = "ready";
  } finally {
    fetchingSections = false;
  }
  announce("settled");
}

/** An outdated section that is wanted, those in sight first. A drag refreshes only those, each in its turn. */
function nextSection() {
  const longestWaiting = [...answeredFor.keys()].filter((name) => sections.includes(name));
  const isOutdated = (name) => (name === "headline" ? draftOf && !sending : answeredFor.get(name) !== state.shown);
  const outdated = (sending ? longestWaiting : sections).filter(isOutdated).filter(isWanted);
  return outdated.find(isInSight) ?? (sending ? undefined : outdated[0]);
}

const isInSight = (name) =>
  [holder("numbers", name).firstChild, holder("notices", name).firstChild, ...cardsOf(name)].some((node) => node && inSight(node));

const failure = (text) => ({ numbers: [], notices: [{ text: `Some plots could not be updated. ${text}`, level: "error" }] });

function showSection(name, query, { sentence, remedy, numbers, asides = [], units = {}, notices, plots }) {
  state.numbers.set(name, [...numbers, ...asides].map(({ key, label }) => ({ key, label, unit: units[key] })));
  answeredFor.delete(name);
  answeredFor.set(name, query);
  holder("sentence", name).replaceChildren(...(sentence ? [...withSubscripts(sentence), " "] : []));
  holder("offer", name).replaceChildren(...offer(remedy));
  holder("numbers", name).replaceChildren(...numbers.map(tile));
  holder("notices", name).replaceChildren(...notices.map(notice));
  if (plots) setLayer(name, plots, { urgent: name === "headline", isStale: query !== state.shown });
  markStale(name);
  if (!plots) for (const card of cardsOf(name)) card.classList.add("stale");
}

function clearSection(name) {
  showSection(name, state.shown, { numbers: [], notices: [], plots: [] });
  answeredFor.delete(name);
}

/** Where a section's sentence, offer, numbers or notices go: the page's own place for them, or a new one at the top. */
function holder(what, name) {
  const id = `${what}-${name}`;
  if (byId(id)) return byId(id);
  const node = Object.assign(element(what === "sentence" || what === "offer" ? "span" : "div", "part"), { id });
  // Buttons follow the last sentence, so that none stands between two.
  if (what === "sentence") return byId(what).insertBefore(node, byId("offer"));
  return byId(what).appendChild(node);
}

function markStale(name) {
  const stale = answeredFor.get(name) !== state.shown;
  markLayer(name, stale);
  const holders = ["sentence", "offer", "numbers", "notices"].map((what) => holder(what, name));
  for (const node of [...holders, ...cardsOf(name)]) node.classList.toggle("stale", stale);
}
