// Downloads and the clipboard.
import { untilSettled } from "./answers.js";
import { showDialog } from "./dialogs.js";
import { actions, button, byId, element, saveFile, toast } from "./dom.js";
import { drawnJobs } from "./jobs.js";
import { ask } from "./lanes.js";
import { fitsLink, TOO_LONG } from "./long-links.js";
import { presentDisplay } from "./outdating.js";
import { hiddenIn, viewIn } from "./plots.js";
import { currentAddress, currentView, state } from "./state.js";
import { linkOf } from "./view.js";

actions.download = async ({ card, format }) => {
  await untilSettled();
  const job = card && state.jobs.get(byId(`card-${card}`).closest(".job")?.id.replace("job-", ""));
  const view = { ...currentView(), query: card ? state.shown : state.query };
  const source = job ? { query: job.query, jobs: [job.id], like: presentDisplay() } : { query: linkOf(view), jobs: drawnJobs() };
  saveFile(await ask("download", { page: state.page, format, ...source, plot: viewIn(card)?.id, hidden: hiddenIn(card) }));
};

actions.copyLink = async () => {
  await untilSettled();
  if (fitsLink(currentAddress())) copy("The link", currentAddress());
  else toast(TOO_LONG, "warning");
};

actions.copyPython = async () => {
  await untilSettled();
  const reply = await ask("download", { page: state.page, query: state.shown, format: "py" });
  if (reply.error) toast(reply.error, "error");
  else copy("The script", reply.text);
};

export async function copy(what, text) {
  try {
    await navigator.clipboard.writeText(text);
    toast(`${what} is on the clipboard.`, "good");
  } catch {
    // Browsers keep the clipboard from plain http, which is how a class reaches the teacher's laptop.
    const area = Object.assign(element("textarea"), { value: text, readOnly: true, ariaLabel: what });
    showDialog(what, "", element("p", "", `${what}, to copy by hand:`), area, button("Close", "closeDialog"));
    area.select();
  }
}
