// The address at which a class joins, large enough for a projector, with a QR code of the present page.
import { untilRead } from "./answers.js";
import { showDialog } from "./dialogs.js";
import { actions, button, element, remembered, site } from "./dom.js";
import { ask } from "./lanes.js";
import { currentView, state } from "./state.js";
import { linkOf } from "./view.js";

/** The `view`, and its `settings` alone in case that is too long. Defaults are left out, for a coarser code. */
function presentView() {
  const route = location.pathname.slice(site.root.length);
  const brief = (view) => route + (state.query ? linkOf(view, state.defaults).replace(/^\?v=1$/, "") : "");
  return { view: brief(currentView()), settings: brief({ query: state.query, kept: [], study: "", jobs: [] }) };
}

function wayIn({ address, code, about, warning }) {
  return [
    element("strong", "join-address", address.replace(/\/$/, "")),
    Object.assign(element("img"), { src: code, alt: "QR code to join" }),
    ...(warning ? [element("p", "notice warning", warning)] : []),
    element("p", "", about),
  ];
}

// In this tab alone, as the next lesson may be on another network.
const chosenAddress = (address) => remembered("join-address", address, "sessionStorage");

/** Lets the teacher choose among this computer's networks. `show` gets the first way, and each that is chosen. */
function networkChoice(ways, show) {
  const menu = element("select", "", ...ways.map(({ network, address }) => new Option(network, address, false, address === chosenAddress())));
  menu.addEventListener("change", () => {
    chosenAddress(menu.value);
    show(ways[menu.selectedIndex]);
  });
  show(ways[menu.selectedIndex]);
  return element("label", "", "Network", menu);
}

actions.join = async () => {
  await untilRead();
  const { error, ways } = await ask("join", { root: location.origin + site.root, ...presentView() });
  if (document.querySelector("dialog[open]")) return;
  const shown = element("div");
  shown.setAttribute("aria-live", "polite");
  const show = (way) => shown.replaceChildren(...wayIn(way));
  const buttons = element("div", "button-row", button("Close", "closeDialog"));
  if (error) shown.append(element("p", "notice warning", error));
  else if (ways.length > 1) buttons.prepend(networkChoice(ways, show));
  else show(ways[0]);
  showDialog("Address for students", "join", element("h2", "", "Join on this network"), shown, buttons);
};
