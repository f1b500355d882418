// Hands a file to the server's upload lane.
import { ask } from "./lanes.js";
import { state } from "./state.js";

// For a page with no chooser to give its limit. It keeps a film from being read into memory.
const MOST_BYTES = 6_000_000;

/** The reply, and the file as `held` for reading it again: the one on disk may change or go. */
export async function send(file, purpose) {
  const chooser = document.querySelector(`[data-upload="${purpose}"]`);
  const mostBytes = chooser?.dataset.mostBytes ?? MOST_BYTES;
  const held = { name: file.name };
  if (file.size > mostBytes) {
    return { held, reply: { error: `The file is larger than the limit of ${Math.floor(mostBytes / 1e6)} MB.` } };
  }
  held.base64 = await base64Of(file);
  return { held, reply: await sendHeld(held, purpose) };
}

export const sendHeld = ({ base64, picks = {} }, purpose) =>
  ask("upload", { purpose, page: state.page, query: state.query.split("#")[0], base64, picks });

export const failureOf = (file, reply) => `“${file.name}” was not loaded, and nothing changed. ${reply.error}`;

function base64Of(file) {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onloadend = () => resolve(reader.result?.split(",")[1] ?? "");
    reader.readAsDataURL(file);
  });
}
