// A modal box over the page. The browser keeps the focus inside it, and closes it on Esc.
import { actions, element } from "./dom.js";

export function showDialog(name, className, ...children) {
  const dialog = element("dialog", `card ${className}`, ...children);
  dialog.setAttribute("aria-label", name);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.appendChild(dialog).showModal();
  return dialog;
}

actions.closeDialog = () => document.querySelector("dialog[open]")?.close();
