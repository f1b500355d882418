// Small helpers for the document. Text always goes in as text, never as markup.
// @ts-nocheck
import { download, isHeldBack } from "./downloads.js";

export const site = { root: "/" };
export const byId = (id) => document.getElementById(id);
export const setProps = (id, props) => window.dash_clientside.set_props(id, props);
export const sleep = (ms) => new Promise((resume) => setTimeout(resume, ms));

/** What a button with data-action runs, by name. It receives the button's data attributes, and the button. */
export const actions = {};

const bus = new EventTarget();
export const announce = (name) => bus.dispatchEvent(new Event(name));
export const on = (name, listener) => bus.addEventListener(name, () => listener());

export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

export function inSight(node) {
  const box = node.getBoundingClientRect();
  return box.bottom > 0 && box.top < innerHeight;
}

export const unfoldAround = (node) => node.closest("details")?.setAttribute("open", "");

/** "D_Tx" as nodes, with the subscript lowered. */
export function withSubscripts(text) {
  const parts = text.split(/((?:^|[^\p{L}\p{N}_])\p{L})_([\p{L}\p{N}]+)/u);
  return parts.map((part, index) => (index % 3 === 2 ? element("sub", "", part) : part));
}

export function button(label, action, data = {}) {
  const node = element("button", "quiet", label);
  Object.assign(node.dataset, { action, ...data });
  return node;
}

let toastTimer;
export function toast(text, level = "info", ...offers) {
  const note = element("div", `notice ${level}`, element("span", "", text), ...offers, button("Close", "closeToast"));
  byId("toast").replaceChildren(note);
  clearTimeout(toastTimer);
  if (level !== "error" && level !== "warning") toastTimer = setTimeout(actions.closeToast, 5000);
}
actions.closeToast = () => byId("toast").replaceChildren();

export const bytesIn = (reply) => Uint8Array.from(atob(reply.base64), (letter) => letter.charCodeAt(0));

/** Hands a reply's file to the browser, or shows why there is none. */
export function saveFile(reply) {
  if (reply.error) return toast(reply.error, "error");
  const [name, content] = [reply.filename, new Blob([bytesIn(reply)])];
  const saveAsText = () => download(`${name}.txt`, content);
  if (reply.warning) toast(reply.warning, "warning");
  if (!isHeldBack(name)) return download(name, content);
  if (name.endsWith(".toml")) {
    saveAsText();
    return toast(`Saved as “${name}.txt”, which this browser lets through. “Load scenario” opens it as it is.`, "good");
  }
  download(name, content);
  const advice =
    `Over plain http this browser holds “${name}” back. Choose Keep in its list of downloads. ` +
    "If it offers no Keep, save the file as .txt, then remove that ending.";
  const offer = Object.assign(element("button", "remedy", "Save as .txt"), { onclick: saveAsText });
  toast(reply.warning ? `${advice} ${reply.warning}` : advice, "warning", offer);
}

/** A value that this browser keeps. Reads as null where storage is switched off. */
export function remembered(key, value, storage = "localStorage") {
  try {
    if (value !== undefined) window[storage].setItem(`mobmc-${key}`, value);
    return window[storage].getItem(`mobmc-${key}`);
  } catch {
    return null;
  }
}

export function closeMenus(except) {
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (menu === except) continue;
    if (menu.contains(document.activeElement)) menu.firstChild.focus();
    menu.open = false;
  }
}

let lastAction;
document.addEventListener("click", (event) => {
  const pressed = event.target.closest("[data-action]");
  // The first click of a double click can put Cancel under the pointer.
  if (event.detail > 1 && pressed && pressed.dataset.action !== lastAction) return;
  lastAction = pressed?.dataset.action;
  closeMenus(pressed ? null : event.target.closest(".menu"));
  if (pressed) actions[pressed.dataset.action]({ ...pressed.dataset }, pressed);
});

document.addEventListener(
  "toggle",
  ({ target }) => target.matches(".menu[open]") && target.querySelector(".menu-items").scrollIntoView({ block: "nearest" }),
  true,
);

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") closeMenus();
});
