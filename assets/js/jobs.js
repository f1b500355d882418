// Follows the worker's jobs, and draws a result only on the settings that it was run for.
import { open, untilSettled } from "./answers.js";
import { nameOf } from "./controls.js";
import { actions, byId, element, on, remembered, sleep, toast, unfoldAround, withSubscripts } from "./dom.js";
import { ask } from "./lanes.js";
import { setLayer } from "./layers.js";
import { outdatingJob, presentDisplay } from "./outdating.js";
import { draw } from "./plots.js";
import { record, state } from "./state.js";
import { notice, tile } from "./summary.js";

const POLL_MS = 500;

// Only the browser that started a job knows this secret, so nobody else can cancel it.
const randomSecret = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
export const owner = remembered("owner") ?? remembered("owner", randomSecret()) ?? randomSecret();

export const isActive = (job) => ["starting", "queued", "running"].includes(job?.state);
const changedSettings = (kind, job) => (job.query ? outdatingJob(job.query, kind) : []);

/** The jobs whose points are on the page's plots now. */
export const drawnJobs = () => [...state.jobs.values()].filter((job) => job.drawn).map((job) => job.id);

export function resumeJob(kind, id) {
  const present = state.jobs.get(kind);
  if (!byId(`job-${kind}`) || !id || present?.id === id || isActive(present)) return;
  const job = { id, state: "starting", text: "Looking for the job…" };
  state.jobs.set(kind, job);
  follow(kind, job);
}

export function dropFinishedJobs() {
  for (const [kind, job] of state.jobs) if (!isActive(job)) drop(kind);
}

function drop(kind) {
  state.jobs.delete(kind);
  show(kind);
}

/** Asks for a job's news. Its result is sent again if the page now shows results in another way. */
export function statusRequest(job) {
  const revision = job.like === presentDisplay() ? job.revision : undefined;
  job.like = presentDisplay();
  return { action: "status", id: job.id, revision, withQuery: !job.query, page: state.page, like: job.like };
}

export const hasNews = (job) => isActive(job) || (Boolean(job.id) && job.like !== presentDisplay());

async function follow(kind, job) {
  if (job.followed) return;
  job.followed = true;
  while (state.jobs.get(kind) === job && hasNews(job)) {
    const reply = await ask("job", statusRequest(job));
    if (state.jobs.get(kind) !== job) return;
    if (reply.error) Object.assign(job, { text: reply.error, state: reply.retry ? "queued" : "failed" });
    else Object.assign(job, reply);
    if (job.state === "failed" || job.state === "cancelled") job.answer = null;
    show(kind);
    await sleep(POLL_MS);
  }
  job.followed = false;
}

function show(kind) {
  const job = state.jobs.get(kind) ?? {};
  const card = byId(`job-${kind}`);
  const others = job.answer && state.shown ? changedSettings(kind, job) : [];
  if (job.state && !card.dataset.state) unfoldAround(card);
  card.dataset.state = job.state ?? "";
  card.classList.toggle("elsewhere", others.length > 0);
  card.querySelector("progress").value = job.progress ?? 0;
  const mark = `This result belongs to other settings (changed: ${others.map(nameOf).join(", ")}), so it is not drawn on the plots. `;
  card.querySelector(".job-status").replaceChildren(...withSubscripts((others.length ? mark : "") + (job.text ?? "")));

  const drawn = Boolean(job.answer && state.shown) && !others.length;
  const fresh = card.answer !== job.answer;
  if (fresh) showResult(kind, card, (card.answer = job.answer));
  if (fresh || drawn !== job.drawn) {
    const overlays = drawn ? job.answer.plots.filter(isOnPage) : [];
    if (!job.drawn) for (const { id } of overlays) unfoldAround(byId(`card-${id}`));
    setLayer(`job-${kind}`, overlays.map(({ id, curves }) => ({ id, curves })));
  }
  job.drawn = drawn;
}

const isOnPage = (plot) => byId(`card-${plot.id}`)?.matches(":not([data-optional])");

function showResult(kind, card, answer) {
  const parts = answer && [
    element("div", "numbers", ...answer.numbers.map(tile)),
    element("p", "", ...withSubscripts(answer.sentence)),
    ...answer.notices.map(notice),
  ];
  card.querySelector(".job-result").replaceChildren(...(parts ?? []));
  const own = answer?.plots.filter((plot) => !isOnPage(plot)) ?? [];
  card.querySelectorAll(".plot-card").forEach((frame, place) => {
    frame.hidden = !own[place];
    if (own[place]) draw(`${kind}-${place}`, { ...own[place], subject: state.jobs.get(kind).id });
  });
}

const showProgress = (kind) => byId(`job-${kind}`).querySelector(".job-status").scrollIntoView({ block: "nearest", behavior: "smooth" });

actions.startJob = async ({ job: kind }) => {
  await untilSettled();
  const before = state.jobs.get(kind);
  if (before?.state === "starting" || (isActive(before) && before.query === state.shown)) return showProgress(kind);
  if (state.shown !== state.query) return toast("These settings have no answer to work on. Mend them first.", "error");
  const job = { state: "starting", text: "Sending the job…", query: state.shown };
  state.jobs.set(kind, job);
  show(kind);
  if (isActive(before)) await ask("job", { action: "cancel", id: before.id, owner });
  const reply = await ask("job", { action: "start", kind, query: job.query, owner });
  Object.assign(job, reply.error ? { state: "failed", text: reply.error } : { state: "queued", id: reply.id });
  show(kind);
  showProgress(kind);
  record({ replace: true });
  follow(kind, job);
};

actions.cancelJob = async ({ job: kind }) => {
  const job = state.jobs.get(kind);
  const reply = await ask("job", { action: "cancel", id: job.id, owner });
  if (reply.error) toast(reply.error, "error");
  else if (!reply.cancelled) toast("The job has already ended, or was started in another browser, which alone can cancel it.");
};

actions.restoreJob = ({ job: kind }) => open(state.jobs.get(kind).query);

actions.removeJob = ({ job: kind }) => {
  drop(kind);
  (document.querySelector(`[data-action=startJob][data-job=${kind}]`) ?? byId("sentence")).focus({ preventScroll: true });
  record({ replace: true });
};

on("answered", () => state.jobs.forEach((_, kind) => show(kind)));
on("settled", () => state.jobs.forEach((job, kind) => job.id && follow(kind, job)));
