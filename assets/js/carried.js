// One channel across the pages: the physical settings that the user changed go along to the next page.
import { differences, fieldsOf } from "./address.js";
import { isControl, nameOf } from "./controls.js";
import { actions, button, byId, element, on, remembered, withSubscripts } from "./dom.js";
import { change } from "./remedies.js";
import { state } from "./state.js";

const session = (key, value) => remembered(key, value, "sessionStorage");
let channelKeys = [];
let brought = new URLSearchParams(); // what came from the page before

/** The changed physical settings of the last working page. */
export const carriedChannel = () => new URLSearchParams(session("channel") ?? "");

/** Has the page at `path` take them along. A pasted address is not announced, so it means just what it says. */
export const announceVisit = (path) => session("visiting", path);

addEventListener("click", ({ target, ctrlKey, metaKey, shiftKey }) => {
  const link = target.closest?.("nav a, a.way");
  if (link && !(ctrlKey || metaKey || shiftKey)) announceVisit(link.pathname);
});

/** The link to open: with the carried settings, if the user came here from within the app. */
export function withCarried(link, keys) {
  channelKeys = keys;
  const invited = session("visiting") === location.pathname;
  announceVisit("");
  if (!invited) return link;
  const own = fieldsOf(link);
  brought = new URLSearchParams([...carriedChannel()].filter(([key]) => !own.has(key)));
  return new URLSearchParams([...[...brought].filter(([key]) => isControl(key)), ...own]).toString();
}

function follow() {
  const fields = fieldsOf(state.query);
  const changed = differences(state.defaults, state.query).filter((key) => channelKeys.includes(key));
  brought = new URLSearchParams([...brought].filter(([key, value]) => !isControl(key) || fields.get(key) === value));
  session("channel", new URLSearchParams({ ...Object.fromEntries(brought), ...Object.fromEntries(changed.map((key) => [key, fields.get(key)])) }));
  const kept = changed.filter((key) => brought.has(key));
  const left = [...brought.keys()].filter((key) => !isControl(key));
  const sentences = [
    kept.length ? `Brought along from the last page: ${kept.map(nameOf).join(", ")}. ` : "",
    left.length ? `This page has no choice of ${left.join(" or ")}, so that was left behind. ` : "",
  ];
  const back = Object.assign(button("Use this page's defaults", "leaveCarried"), { className: "remedy", hidden: !kept.length });
  byId("carried").replaceChildren(...(sentences.join("") ? [element("div", "notice", ...withSubscripts(sentences.join("")), back)] : []));
}

actions.leaveCarried = () => {
  const defaults = fieldsOf(state.defaults);
  const keys = [...brought.keys()].filter(isControl);
  brought = new URLSearchParams();
  change(new URLSearchParams(keys.map((key) => [key, defaults.get(key)])).toString());
};

on("accepted", follow);
