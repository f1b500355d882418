// Starts one of the working pages.
import { catchUp, edit, isBusy, open } from "./answers.js";
import "./calculator.js";
import { arriving } from "./carried.js";
import { adoptControls } from "./controls.js";
import { actions } from "./dom.js";
import { adoptQuestions } from "./questions.js";
import "./files.js";
import "./flow-sketch.js";
import { dropFinishedJobs, resumeJob } from "./jobs.js";
import { setKept, startKept } from "./kept.js";
import { wholeAddress } from "./long-links.js";
import { measureMainPlot } from "./pinned-plot.js";
import "./plot-choice.js";
import "./receptors.js";
import { watchRegions } from "./regions.js";
import "./remedies.js";
import "./scene.js";
import { endGesture, state } from "./state.js";
import "./study.js";
import { restoreSweep, stopSweep } from "./sweep.js";
import { startUploads } from "./uploads.js";
import { readLink } from "./view.js";

export function startWorkbench(info) {
  state.page = info.page;
  state.defaults = info.defaults;
  adoptControls(info.controls, edit);
  adoptQuestions(info.questions);
  measureMainPlot();
  watchRegions(catchUp);
  startKept(info);
  startUploads(showFile);
  actions.open = ({ query }) => {
    actions.endQuestion();
    open(query);
  };
  for (const name of ["pointerup", "pointercancel", "keyup"]) addEventListener(name, () => endGesture(isBusy), true);
  addEventListener("blur", () => endGesture(isBusy)); // The key or the button may be let go in another window.
  const addressed = () => readLink(wholeAddress(), state.defaults);
  addEventListener("popstate", () => showView(addressed(), { fromAddress: true }));
  const [view, changes] = arriving(addressed(), info.channelNames, info.channelKeys);
  showView(view, { fromAddress: true, changes });
}

/** Every way of restoring a view ends here. */
function showView({ query, kept, study, jobs }, options) {
  open(query, options);
  setKept(kept);
  for (const [kind, id] of jobs) resumeJob(kind, id);
  restoreSweep(study, jobs.find(([kind]) => kind === "sweep")?.[1]);
}

/** A file takes the place of all that the page held, which Back brings back. */
function showFile(link) {
  actions.endQuestion();
  dropFinishedJobs();
  stopSweep(state.sweep);
  showView(readLink(link, state.defaults));
}
