"""The oldest browsers in package.json. `make lint` holds our own scripts to them."""

import json
import re
import subprocess

from playwright.sync_api import expect

from tests.browser.driving import choose, curve, downloaded, number, settle, thumb, visit
from tests.deploy.processes import ROOT

OLDEST = json.loads((ROOT / "package.json").read_text(encoding="utf-8"))["oldestBrowsers"]
NAMES = {"chrome": "Chrome", "firefox": "Firefox", "safari": "Safari", "safari_ios": "iOS"}

REMOVE = """({ globals, members }) => {
    for (const { owner, name, isStatic } of members) {
        const holder = owner === "TypedArray" ? Object.getPrototypeOf(Int8Array) : window[owner];
        for (const each of [holder, !isStatic && holder?.prototype, owner === "Window" && window]) {
            if (each) Reflect.deleteProperty(each, name);
        }
    }
    for (const name of globals) Reflect.deleteProperty(window, name);
    window.RegExp = new Proxy(RegExp, {
        construct(real, parts) {
            if (/\\(\\?<[=!]/.test(parts[0])) throw new SyntaxError("invalid group specifier name");
            return new real(...parts);
        },
    });
}"""


def evaluated(expression, given=None):
    script = f"""import {{ lacking, newerSyntax }} from "./tests/browser/oldest-browsers.js";
        import {{ ESLint }} from "eslint";
        import {{ json }} from "node:stream/consumers";
        const given = await json(process.stdin);
        console.log(JSON.stringify({expression}));"""
    command = ["node", "--input-type=module", "--eval", script]
    return json.loads(subprocess.check_output(command, cwd=ROOT, input=json.dumps(given), encoding="utf-8"))


def with_newer_syntax(sources, loader):
    found = evaluated(f"given.map((source) => newerSyntax(source, '{loader}'))", list(sources.values()))
    return {name: lines[0][:200] for name, lines in zip(sources, found, strict=True) if lines}


def test_the_linter_refuses_what_is_too_new_even_in_an_old_script():
    broken_rules = {
        "/(?<!a)b/.test('b');": ["oldest/syntax"],
        "/[a--b]/v.test('b');": ["oldest/syntax"],
        "class A { static { A.b = 1; } }": ["oldest/syntax"],
        "[1].toSpliced(0, 1); [1].with(0, 2);": ["no-restricted-properties"] * 2,
        "AbortSignal.timeout(1);": ["no-restricted-properties"],
        "requestIdleCallback(alert);": ["no-restricted-globals"],
        "Object.hasOwn([1].at(-1) ?? {}, 'a');": [],
    }
    lint = "new ESLint().lintText(script, { filePath: 'assets/js/dom.js' })"
    results = evaluated(f"await Promise.all(given.map((script) => {lint}))", list(broken_rules))
    found = [[each["ruleId"] for each in result["messages"]] for (result,) in results]
    assert found == list(broken_rules.values())


def test_the_styles_need_no_newer_syntax():
    styles = {path.name: path.read_text(encoding="utf-8") for path in ROOT.glob("assets/*.css")}
    assert list(with_newer_syntax(styles | {"nested": "a { b { top: 0 } }"}, "css")) == ["nested"]


def test_of_the_scripts_of_dash_and_plotly_only_markdown_needs_newer_syntax(page, site):
    responses = []
    page.on("response", lambda response: responses.append(response))
    visit(page, f"{site}channel")
    assert not [each.url for each in responses if "markdown" in each.url]
    page.locator("#card-cir_tau .formula summary").click()
    expect(page.locator("#formula-cir_tau svg").first).to_be_visible()
    scripts = {
        each.url.rpartition("/")[2]: each.text()
        for each in responses
        if each.url.endswith(".js") and "/assets/" not in each.url
    }
    assert any("plotly" in name for name in scripts)
    assert list(with_newer_syntax(scripts, "js")) == ["async-markdown.js"], "See assets/js/formulas.js."


def test_the_pages_work_without_the_built_ins_that_the_oldest_browsers_lack(page, site):
    page.add_init_script(f"({REMOVE})({json.dumps(evaluated('lacking'))})")
    visit(page, f"{site}drug-delivery")
    assert page.evaluate("[[].toSpliced, AbortSignal.timeout, [].keys().map]") == [None] * 3
    page.get_by_text("Keep this curve").click()
    thumb(page, "d_tx").press("Home")
    expect(number(page, "total")).to_have_text("6.46 million")
    assert curve(page, "release", "D<sub>Tx</sub>")
    page.locator("#kept .chip button").click()
    expect(page.locator("#kept .chip")).to_have_count(0)
    assert downloaded(page, lambda: choose(page, "Share", "Save scenario")).stat().st_size
    page.locator("#card-release .formula summary").click()
    expect(page.locator("#formula-release")).to_contain_text(re.compile(r"too old to typeset.*\\alpha", re.S))
    for title in ("Channel", "On-off keying"):
        with page.expect_navigation():
            page.locator("nav").get_by_text(title).click()
        settle(page)
    page.goto(f"{site}measure")
    expect(page.locator(".measure")).to_have_attribute("data-state", "ready")
    page.locator("#reader-release [data-action=trySample]").click()
    expect(page.locator("#reader-release table")).to_contain_text("On the drug page")


def test_an_older_browser_is_told_so_and_the_manual_names_the_same_versions(page, site):
    page.goto(site)
    expect(page.locator(".ways")).to_be_visible()
    notice = page.locator("#too-old")
    expect(notice).to_be_hidden()
    styles = (ROOT / "assets/old-browsers.css").read_text(encoding="utf-8").replace(":has(", ":unknown(")
    page.route("**/old-browsers.css*", lambda route: route.fulfill(body=styles, content_type="text/css"))
    page.route("**/*.js*", lambda route: route.abort())
    page.reload()
    expect(notice).to_be_in_viewport()
    manual = (ROOT / "docs/pages.md").read_text(encoding="utf-8")
    for name, version in OLDEST.items():
        expect(notice).to_contain_text(f"{NAMES[name]} {version}")
        assert f"{NAMES[name]} {version}" in manual
