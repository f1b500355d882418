// Downloads and the clipboard.
import { untilSettled } from "./answers.js";
import { showDialog } from "./dialogs.js";
import { actions, button, byId, element, saveFile, toast } from "./dom.js";
import { drawnJobs } from "./jobs.js";
import { ask } from "./lanes.js";
import { fitsLink, TOO_LONG } from "./long-links.js";
import { viewIn } from "./plots.js";
import { currentAddress, state } from "./state.js";

actions.download = async ({ card, format }) => {
  await untilSettled();
  const request = { page: state.page, format, query: card ? state.shown : state.query, study: state.sweep?.study ?? "" };
  const job = card && state.jobs.get(byId(`card-${card}`).closest(".job")?.id.replace("job-", ""));
  if (job) Object.assign(request, { query: job.query, jobs: [job.id] });
  else if (card) Object.assign(request, { kept: state.kept, jobs: drawnJobs() });
  saveFile(await ask("download", { ...request, plot: viewIn(card)?.id }));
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
