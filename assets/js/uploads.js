// Files that the user chooses, or drops on the page.
import { untilSettled } from "./answers.js";
import { closeMenus, site, toast } from "./dom.js";
import { addFileInput } from "./file-choosers.js";
import { goTo } from "./long-links.js";
import { tables } from "./schedule.js";
import { failureOf, send } from "./sending.js";
import { state } from "./state.js";

let showFile = () => {};

/** `show` gets the link of a scenario file for this page. */
export function startUploads(show) {
  showFile = show;
  for (const label of document.querySelectorAll("[data-upload]")) {
    addFileInput(label, (file) => {
      closeMenus();
      return load(file, label.dataset.upload);
    });
  }
}

/** `purpose` is "scenario", or a table's name. Without one, the server tells by the content. */
async function load(file, purpose) {
  await untilSettled();
  const { reply, held } = await send(file, purpose);
  const table = tables[reply.table ?? purpose];
  if (table) return table.take(held, reply);
  if (reply.error) return toast(failureOf(file, reply), "error");
  toast(`Loaded “${file.name}”.`, "good");
  if (reply.page === state.page) showFile(reply.link);
  else goTo(site.root + reply.link);
}

// Other pages have files of their own kinds.
const takes = (event) => event.dataTransfer?.types.includes("Files") && (state.page || location.pathname === site.root);

addEventListener("dragover", (event) => {
  if (!takes(event)) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});

addEventListener("dragleave", ({ relatedTarget }) => relatedTarget || document.body.classList.remove("dropping"));

addEventListener("drop", (event) => {
  if (!takes(event)) return;
  event.preventDefault();
  document.body.classList.remove("dropping");
  const { files } = event.dataTransfer;
  if (files.length === 1) load(files[0], /\.toml$/i.test(files[0].name) ? "scenario" : "");
  else toast("Drop one file at a time: a schedule or a scenario.", "error");
});
