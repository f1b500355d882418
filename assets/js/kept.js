// "Keep this curve".
import { untilSettled } from "./answers.js";
import { comparison, withName } from "./comparison.js";
import { look } from "./display.js";
import { actions, button, byId, element, on, toast, withSubscripts } from "./dom.js";
import { ask } from "./lanes.js";
import { setLayer } from "./layers.js";
import { outdatingNumbers, presentDisplay } from "./outdating.js";
import { record, state } from "./state.js";

let colours = [];
const replies = new Map(); // by query
const askedLike = new Map(); // by query: the display that was last asked for

export function startKept(info) {
  colours = info.keptColours;
  on("restyled", show);
  on("settled", loadOutdated);
}

export function setKept(queries) {
  state.kept = queries.slice(0, colours.length);
  for (const known of [replies, askedLike]) for (const query of known.keys()) if (!state.kept.includes(query)) known.delete(query);
  loadOutdated();
  show();
}

async function loadOutdated() {
  await untilSettled(); // A view that is being opened may be shown in another way.
  for (const query of state.kept) if (askedLike.get(query) !== presentDisplay()) load(query, presentDisplay());
}

async function load(query, like) {
  askedLike.set(query, like);
  const reply = await ask("kept", { page: state.page, query, like });
  if (askedLike.has(query)) replies.set(query, reply);
  show();
}

function show() {
  const chips = state.kept.map((query, place) => {
    const reply = replies.get(query);
    const key = element("i", "key line");
    key.style.color = look().colour(colours[place]);
    const label = reply?.error ? [`Not drawn: ${reply.error}`] : withSubscripts(reply?.label ?? "Computing…");
    const remove = button("×", "unkeep", { place });
    remove.setAttribute("aria-label", `Remove kept curve ${place + 1}`);
    return element("span", "chip", key, element("span", "", ...label), remove);
  });
  const list = byId("kept");
  const focused = list.querySelector(".chip :focus")?.dataset.place;
  if (!chips.length) list.replaceChildren();
  else {
    // The table stays in place, or a name that is being typed would lose the focus.
    const table = comparison(rename);
    for (const node of [...list.children]) if (node !== table) node.remove();
    if (!table.isConnected) list.append(table);
    table.before(element("span", "help", "Kept:"), ...chips);
    chips[focused]?.lastChild.focus();
  }
  const overlays = state.kept.flatMap((query, place) =>
    Object.entries(replies.get(query)?.curves ?? {}).map(([id, curves]) => ({
      id,
      curves: curves.map((curve) => ({ ...curve, colour: colours[place], kept: true })),
    })),
  );
  setLayer("kept", overlays);
}

function rename(place, name) {
  setKept(state.kept.map((curve, at) => (at === Number(place) ? withName(curve, name) : curve)));
  record({ replace: true });
}

actions.keep = async () => {
  await untilSettled();
  if (!state.shown) return toast("There is no curve to keep yet.");
  if (state.kept.some((query) => !outdatingNumbers(query, state.shown).length)) return toast("This curve is already kept.");
  if (state.kept.length === colours.length) return toast(`At most ${colours.length} curves can be kept. Remove one first.`);
  setKept([...state.kept, withName(state.shown, "")]);
  record();
};

actions.unkeep = ({ place }) => {
  setKept(state.kept.filter((_, at) => at !== Number(place)));
  document.querySelector("[data-action=keep]").focus({ preventScroll: true });
  record();
};
