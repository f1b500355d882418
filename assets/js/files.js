// Downloads, uploads and the clipboard.
import { open, untilSettled } from "./answers.js";
import { actions, button, byId, closeMenus, element, saveFile, site, toast } from "./dom.js";
import { drawnJobs } from "./jobs.js";
import { ask } from "./lanes.js";
import { fitsLink, goTo, TOO_LONG } from "./long-links.js";
import { viewIn } from "./plots.js";
import { currentAddress, state } from "./state.js";
import { notice } from "./summary.js";

export function startFiles() {
  for (const label of document.querySelectorAll("[data-upload]")) {
    const input = Object.assign(element("input", "unseen"), { type: "file", accept: label.dataset.accept });
    input.addEventListener("change", async () => {
      const [file] = input.files;
      closeMenus();
      if (file) await upload(label.dataset, file);
      input.value = ""; // So that choosing the same file again, once mended, counts as a change.
    });
    label.append(input);
  }
}

async function upload({ upload: purpose, mostBytes }, file) {
  const tooLarge = { error: `The file is larger than the limit of ${Math.floor(mostBytes / 1e6)} MB.` };
  await untilSettled();
  const request = { purpose, page: state.page, query: state.query };
  const reply = file.size > mostBytes ? tooLarge : await ask("upload", { ...request, base64: await base64Of(file) });
  const failure = reply.error && `“${file.name}” was not loaded, and nothing changed. ${reply.error}`;
  if (purpose === "schedule") showSchedule(file, reply, failure);
  else toast(failure || `Loaded “${file.name}”.`, failure ? "error" : "good");
  if (failure) return;
  if (reply.page === state.page) open(reply.query);
  else goTo(site.root + reply.link);
}

function base64Of(file) {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onloadend = () => resolve(reader.result?.split(",")[1] ?? "");
    reader.readAsDataURL(file);
  });
}

function showSchedule(file, reply, failure) {
  const place = byId("schedule-preview");
  if (failure) return place.replaceChildren(notice({ text: failure, level: "error" }));
  const row = (cells, index) => element("tr", "", ...cells.map((cell) => element(index ? "td" : "th", "", cell)));
  place.replaceChildren(
    element("div", "notice good", `${file.name}: ${reply.notes.join(" ")}`),
    element("table", "", ...reply.preview.map(row)),
  );
}

actions.download = async ({ card, format }) => {
  await untilSettled();
  const request = { page: state.page, format, query: card ? state.shown : state.query };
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

async function copy(what, text) {
  try {
    await navigator.clipboard.writeText(text);
    toast(`${what} is on the clipboard.`, "good");
  } catch {
    // Browsers keep the clipboard from plain http, which is how a class reaches the teacher's laptop.
    const area = Object.assign(element("textarea"), { value: text, readOnly: true, ariaLabel: what });
    const dialog = element("dialog", "card", element("p", "", `${what}, to copy by hand:`), area, button("Close", "closeDialog"));
    dialog.addEventListener("close", () => dialog.remove());
    document.body.appendChild(dialog).showModal();
    area.select();
  }
}

actions.closeDialog = () => document.querySelector("dialog").close();
