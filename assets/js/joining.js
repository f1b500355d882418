// The address at which a class joins, large enough for a projector, with a QR code of the present page.
import { showDialog } from "./dialogs.js";
import { actions, button, element, site } from "./dom.js";
import { ask } from "./lanes.js";
import { currentView, state } from "./state.js";
import { linkOf } from "./view.js";

/** The `view`, and its `settings` alone in case that is too long. Defaults are left out, for a coarser code. */
function presentView() {
  const route = location.pathname.slice(site.root.length);
  const brief = (view) => route + (state.query ? linkOf(view, state.defaults).replace(/^\?v=1$/, "") : "");
  return { view: brief(currentView()), settings: brief({ query: state.query, kept: [], study: "", jobs: [] }) };
}

function wayIn({ address, code, about }) {
  return [
    element("strong", "join-address", address.replace(/\/$/, "")),
    Object.assign(element("img"), { src: code, alt: "QR code to join" }),
    element("p", "", about),
  ];
}

actions.join = async () => {
  const reply = await ask("join", { root: location.origin + site.root, ...presentView() });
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
