// Starts one of the three working pages.
import { readAddress } from "./address.js";
import { edit, isBusy, open } from "./answers.js";
import "./calculator.js";
import { withCarried } from "./carried.js";
import { adoptControls } from "./controls.js";
import { actions } from "./dom.js";
import { adoptExperiments } from "./experiments.js";
import "./files.js";
import { resumeJob } from "./jobs.js";
import { setKept, startKept } from "./kept.js";
import { measureMainPlot } from "./pinned-plot.js";
import "./receptors.js";
import "./remedies.js";
import "./scene.js";
import { endGesture, state } from "./state.js";
import "./study.js";
import { restoreSweep } from "./sweep.js";
import { startUploads } from "./uploads.js";

export function startWorkbench(info) {
  state.page = info.page;
  state.defaults = info.defaults;
  adoptControls(info.controls, edit);
  adoptExperiments(info.experiments);
  measureMainPlot();
  startKept(info);
  startUploads();
  actions.open = ({ query }) => {
    actions.endExperiment();
    open(query);
  };
  // The slider's last change reaches us just after the pointer is lifted.
  for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => setTimeout(endGesture, 30, isBusy), true);
  addEventListener("popstate", () => restore());
  restore((link) => withCarried(link, info.channelKeys));
}

function restore(completed = (link) => link) {
  const { link, kept, jobs, study } = readAddress();
  open(completed(link), { fromAddress: true });
  setKept(kept);
  for (const [kind, id] of jobs) resumeJob(kind, id);
  restoreSweep(study, jobs.find(([kind]) => kind === "sweep")?.[1]);
}
