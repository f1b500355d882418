// Trips between the pages of one tab. Each page is found as it was left, but for the channel, which they share.
import { differences, fieldsOf } from "./address.js";
import { untilRead } from "./answers.js";
import { describe, isControl } from "./controls.js";
import { actions, button, byId, element, on, remembered, sleep, withSubscripts } from "./dom.js";
import { goTo } from "./long-links.js";
import { change } from "./remedies.js";
import { currentLink, state } from "./state.js";
import { changesBetween, overlaid, readLink } from "./view.js";

const LONGEST_WAIT_MS = 5000; // for the server to read a value that was typed just before the click

const session = (key, value) => remembered(key, value, "sessionStorage");
let channelKeys = {}; // this page's key for each argument of the channel that it has
let shared = null; // the settings of this page that the channel has heard of
let brought = {}; // by key: the value `before` the arrival, and the one `after` it
let leftBehind = [];
let arrival = null; // the settings before an arrival, until the server has read its changes

/** The physical settings that the user has moved from their defaults. */
export const carriedChannel = () => new URLSearchParams(session("channel") ?? "");

/** What the page held when it was left, and the channel at that time. */
const memoryOf = (page) => ({ link: "", channel: "", brought: {}, ...JSON.parse(session(`view-${page}`) || "{}") });

export const lastSettings = (page) => fieldsOf(readLink(memoryOf(page).link, "").query);

function remember() {
  if (!state.query) return;
  const memory = JSON.stringify({ link: currentLink(), channel: carriedChannel().toString(), brought });
  // With no room for this view, an older one must not come back in its place.
  if (session(`view-${state.page}`, memory) === null) session(`view-${state.page}`, "");
}

/** Opens the page at `path` as it was left, with `changes`. A pasted address means just what it says. */
export async function travelTo(path, changes = "") {
  await Promise.race([sleep(0).then(untilRead), sleep(LONGEST_WAIT_MS)]);
  remember();
  session("visiting", path);
  goTo(path + changes);
}

addEventListener("click", (event) => {
  const link = event.target.closest?.("nav a, a.way, a.other-page");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  if (link.pathname === location.pathname) scrollTo(0, 0);
  else travelTo(link.pathname);
});

/** The view to open for the address's `own`, and the changes to make to its settings. */
export function arriving(own, names, keys) {
  channelKeys = keys;
  const [invited, memory] = [session("visiting") === location.pathname, memoryOf(state.page)];
  session("visiting", "");
  const view = readLink(memory.link, state.defaults);
  if (invited || !differences(view.query, own.query).length) brought = memory.brought;
  if (!invited) return [own];
  const [channel, defaults] = [carriedChannel(), fieldsOf(state.defaults)];
  const moved = differences(memory.channel, channel.toString());
  leftBehind = moved.filter((name) => !keys[name] && channel.has(name)).map((name) => names[name]);
  const taken = moved.filter((name) => keys[name]);
  const changes = new URLSearchParams(taken.map((name) => [keys[name], channel.get(name) ?? defaults.get(keys[name])]));
  arrival = view.query || state.defaults;
  shared = overlaid(arrival, changes);
  return [view, overlaid(changes.toString(), own.query)];
}

/** Tells the channel what has changed on this page, which at first is everything. */
function share() {
  const [channel, fields, defaults] = [carriedChannel(), fieldsOf(state.query), fieldsOf(state.defaults)];
  const changed = shared === null ? Object.values(channelKeys) : differences(shared, state.query);
  for (const [name, key] of Object.entries(channelKeys).filter(([, key]) => changed.includes(key))) {
    if (fields.get(key) === defaults.get(key)) channel.delete(name);
    else channel.set(name, fields.get(key));
  }
  session("channel", channel);
  shared = state.query;
}

function noteArrival() {
  const before = fieldsOf(arrival);
  for (const [key, after] of changesBetween(arrival, state.query)) {
    if (isControl(key)) brought[key] = { before: before.get(key), after };
  }
  arrival = null;
}

function showNotice() {
  const [fields, defaults] = [fieldsOf(state.query), fieldsOf(state.defaults)];
  brought = Object.fromEntries(Object.entries(brought).filter(([key, { after }]) => fields.get(key) === after));
  const keys = Object.keys(brought);
  const text = [
    keys.length ? `Brought along from another page: ${keys.map(describe).join(", ")}. ` : "",
    leftBehind.length ? `This page has no choice of ${leftBehind.join(" or ")}, so that was left behind. ` : "",
  ].join("");
  const isAway = (moment) => keys.some((key) => brought[key][moment] !== defaults.get(key));
  const ways = [
    ...(isAway("before") ? [button("Undo", "leaveCarried", { to: "before" })] : []),
    ...(isAway("after") ? [button("Use this page's defaults", "leaveCarried", { to: "defaults" })] : []),
  ].flatMap((way) => [Object.assign(way, { className: "remedy" }), " "]);
  const note = element("div", "notice", ...withSubscripts(text), ...ways, button("Close", "closeCarried"));
  if (note.textContent !== byId("carried").textContent) byId("carried").replaceChildren(...(text ? [note] : []));
}

actions.closeCarried = () => {
  [brought, leftBehind] = [{}, []];
  showNotice();
  byId("sentence").focus({ preventScroll: true });
};

actions.leaveCarried = ({ to }) => {
  const defaults = fieldsOf(state.defaults);
  const changes = Object.entries(brought).map(([key, { before }]) => [key, to === "before" ? before : defaults.get(key)]);
  shared = overlaid(shared, changes); // The page that they came from keeps them.
  change(changes);
  actions.closeCarried();
};

on("accepted", () => {
  share();
  if (arrival) noteArrival();
});
// Not during a drag, as the notice moves what is below it.
on("recorded", showNotice);
addEventListener("pagehide", remember);
addEventListener("pageshow", ({ persisted }) => {
  if (!persisted || !state.query) return;
  shared = null;
  share();
});
