// Fills the paper's page: the figures one by one, those in sight first, and the table of claims.
import { actions, byId, element, saveFile, site, withSubscripts } from "./dom.js";
import { ask } from "./lanes.js";
import { draw, hiddenIn } from "./plots.js";

export async function start({ figures }) {
  const download = async (figure, format) => saveFile(await ask("paper-download", { figure, format, hidden: hiddenIn(figure) }));
  actions.download = ({ card, format }) => download(card, format);
  actions.downloadClaims = () => download("claims", "csv");

  const parts = new Map(figures.map((id) => [byId(`card-${id}`), () => showFigure(id)]));
  parts.set(byId("claims"), showClaims);
  if (location.hash === "#claims") byId("claims").scrollIntoView();
  while (parts.size) {
    const waiting = [...parts.keys()];
    const next = waiting.find(inSight) ?? waiting[0];
    await parts.get(next)();
    parts.delete(next);
  }
  document.querySelector(".paper").dataset.state = "ready";
}

function inSight(node) {
  const box = node.getBoundingClientRect();
  return box.bottom > 0 && box.top < innerHeight;
}

async function showFigure(id) {
  const reply = await ask("paper-figure", { figure: id });
  if (reply.error) byId(`plot-${id}`).replaceChildren(element("p", "notice error", reply.error));
  else draw(id, reply.plot);
}

async function showClaims() {
  const reply = await ask("paper-claims", {});
  if (reply.error) return byId("claims").append(element("p", "notice error", reply.error));
  byId("claims-tally").textContent = reply.tally;
  byId("claim-rows").replaceChildren(...reply.rows.map(row));
}

function row({ place, subject, printed, ours, alternative, remark }) {
  const what = element("td", "subject", element("div", "", ...withSubscripts(subject)));
  if (alternative) {
    const setting = withSubscripts(`With ${alternative.setting}: `);
    what.append(element("p", "instead", ...setting, link(alternative), " ", badge(alternative)));
  }
  if (remark) what.append(element("p", "help", ...withSubscripts(remark)));
  return element(
    "tr",
    "",
    element("td", "place", place),
    what,
    element("td", "printed", printed),
    element("td", "ours", link(ours)),
    element("td", "outcome", badge(ours)),
  );
}

const link = (finding) => Object.assign(element("a", "", finding.text), { href: site.root + finding.link });
const badge = ({ verdict }) => element("span", `claim-verdict ${verdict.toLowerCase()}`, verdict);
