// What the oldest browsers in package.json lack. esbuild knows their syntax, and MDN's data their built-ins and web APIs.
import compatibility from "@mdn/browser-compat-data" with { type: "json" };
import { transformSync } from "esbuild";
import manifest from "../../package.json" with { type: "json" };

/** @import { BrowserName, Identifier } from "@mdn/browser-compat-data" */

const OLDEST = /** @type {[BrowserName, string][]} */ (Object.entries(manifest.oldestBrowsers));

// Members of our own objects, whose names some new API has too.
const OUR_OWN = ["address", "font", "ink", "number", "showPicker", "take"];

// esbuild rewrites these for the sake of a rare engine bug and of new Unicode scripts. All our browsers parse them.
const PARSED = { "function-or-class-property-access": true, "regexp-unicode-property-escapes": true };

/**
 * The lines that esbuild would have to rewrite for the oldest browsers, as it would rewrite them.
 * @param {string} source
 * @param {"js" | "css"} loader
 */
export function newerSyntax(source, loader) {
  /** @param {string[]} target */
  const linesFor = (target) => transformSync(source, { loader, target, supported: PARSED }).code.split("\n");
  const asWritten = new Set(linesFor(["esnext"]));
  const lowered = linesFor(OLDEST.map(([name, version]) => name.replace("safari_ios", "ios") + version));
  return lowered.filter((line) => !asWritten.has(line)).map((line) => line.trim());
}

/** @param {Identifier} feature */
const isInAll = ({ __compat }) =>
  OLDEST.every(([name, oldest]) =>
    [__compat?.support[name] ?? []].flat().some(({ version_added: added, version_removed, prefix, alternative_name, flags }) => {
      if (!added || version_removed || prefix || alternative_name || flags) return false;
      return added.replace("≤", "").localeCompare(oldest, "en", { numeric: true }) <= 0;
    }),
  );

const { api, javascript } = compatibility;
const owners = /** @type {[string, Identifier][]} */ (Object.entries({ ...api, ...javascript.builtins }));
const members = owners.flatMap(([owner, features]) =>
  /** @type {[string, Identifier][]} */ (Object.entries(features))
    .map(([key, feature]) => ({ owner, name: key.replace(/_static$/, ""), isStatic: key.endsWith("_static"), feature }))
    // The other entries are constructors, events and remarks.
    .filter(({ name }) => name !== owner && /^[a-zA-Z]\w*$/.test(name) && !name.includes("_")),
);

/** The `globals` and the `members` of classes that one of the oldest browsers lacks. */
export const lacking = {
  globals: owners.filter(([, feature]) => !isInAll(feature)).map(([name]) => name),
  members: members.filter(({ feature }) => !isInAll(feature)).map(({ owner, name, isStatic }) => ({ owner, name, isStatic })),
};

// A script does not say what class a value has, so a member's name is refused only if no class has it in all browsers.
const usable = new Set([...OUR_OWN, ...members.filter(({ feature }) => isInAll(feature)).map(({ name }) => name)]);
const unusable = lacking.members.filter(({ owner, name }) => !usable.has(name) && !lacking.globals.includes(owner));
const message = "One of the oldestBrowsers in package.json lacks it.";

/** @type {import("eslint").Rule.RuleModule} */
const syntax = {
  create: (context) => ({
    Program(node) {
      for (const line of newerSyntax(context.sourceCode.text, "js").slice(-1)) {
        context.report({ node, message: `This script has newer syntax, which comes to “${line}”. ${message}` });
      }
    },
  }),
};

/** @type {import("eslint").Linter.Config} */
export const oldestBrowsers = {
  plugins: { oldest: { rules: { syntax } } },
  rules: {
    "oldest/syntax": "error",
    "no-restricted-globals": [
      "error",
      ...[...new Set([...lacking.globals, ...unusable.filter(({ owner }) => owner === "Window").map(({ name }) => name)])].map(
        (name) => ({ name, message }),
      ),
    ],
    "no-restricted-properties": [
      "error",
      ...lacking.members.map(({ owner, name }) => ({ object: owner, property: name, message })),
      ...[...new Set(unusable.map(({ name }) => name))].map((property) => ({ property, message })),
    ],
  },
};
