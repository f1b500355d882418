// The address at which a class joins, large enough for a projector, with a QR code of the present page.
import { differences, fieldsOf } from "./address.js";
import { showDialog } from "./dialogs.js";
import { actions, button, element, site } from "./dom.js";
import { ask } from "./lanes.js";
import { state } from "./state.js";

/** The page, with only the settings that differ from the defaults: a short address makes a coarse code. */
function presentView() {
  const route = location.pathname.slice(site.root.length);
  if (!state.query) return route;
  const fields = fieldsOf(state.query);
  const changed = differences(state.defaults, state.query);
  const pairs = ["v", ...changed].map((key) => [key, fields.get(key) ?? ""]);
  return changed.length ? `${route}?${new URLSearchParams(pairs)}` : route;
}

function wayIn({ address, code, opensView }) {
  const about = opensView
    ? "The code opens this page, with these settings."
    : "These settings are too long for a code, so it opens the front page.";
  return [
    element("strong", "join-address", address.replace(/\/$/, "")),
    Object.assign(element("img"), { src: code, alt: "QR code to join" }),
    element("p", "", about),
  ];
}

actions.join = async () => {
  const reply = await ask("join", { root: location.origin + site.root, view: presentView() });
  if (document.querySelector("dialog[open]")) return;
  const ways = reply.ways ?? [];
  const shown = element("div", "", ...(reply.error ? [element("p", "notice warning", reply.error)] : wayIn(ways[0])));
  shown.setAttribute("aria-live", "polite");
  const buttons = element("div", "button-row", button("Close", "closeDialog"));
  if (ways.length > 1) {
    let place = 0;
    const other = element("button", "", `Next of this computer's ${ways.length} addresses`);
    other.addEventListener("click", () => shown.replaceChildren(...wayIn(ways[++place % ways.length])));
    buttons.append(other);
  }
  showDialog("Address for students", "join", element("h2", "", "Join on this network"), shown, buttons);
};
