// Starts Dash, and gives it the few functions that its clientside callbacks name.
import { watchConnection } from "./connection.js";
import "./display.js";
import { byId, site } from "./dom.js";
import "./formulas.js";
import "./joining.js";
import "./keyboard.js";
import { startWorkbench } from "./workbench.js";

function route(root) {
  site.root = root;
  const name = location.pathname.slice(root.length).replace(/\/$/, "");
  const link = document.querySelector(`nav a[href="${CSS.escape(root + name)}"]`);
  link?.setAttribute("aria-current", "page");
  document.title = link ? `${link.textContent} · mobmc` : "mobmc";
  const help = byId("help");
  help.href = JSON.parse(help.dataset.byRoute)[name] ?? help.href;
  watchConnection();
  return name;
}

async function startPage(info) {
  // Dash may run this before it has put the page's elements in the document.
  while (!byId("content").firstChild) await new Promise((resume) => setTimeout(resume, 5));
  if (info.script) (await import(`./${info.script}.js`)).start(info);
  else startWorkbench(info);
  return true;
}

window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
  mobmc: { route, startPage },
});
new window.DashRenderer();
