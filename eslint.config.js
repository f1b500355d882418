import js from "@eslint/js";
import globals from "globals";
import { oldestBrowsers } from "./tests/browser/oldest-browsers.js";

// The scripts of release 1.0.0 are checked only against the oldest browsers. Never add to this list.
const EXEMPT = [
  "address", "answers", "calculator", "calm", "connection", "controls", "display", "dom", "early-theme", "questions",
  "files", "jobs", "kept", "lanes", "layers", "main", "paper", "plot-style", "plots", "scene", "state", "summary",
  "workbench",
];

export default [
  { ignores: [".venv", "build"] },
  { languageOptions: { globals: globals.browser } },
  {
    ignores: EXEMPT.map((name) => `assets/js/${name}.js`),
    rules: {
      ...js.configs.recommended.rules,
      eqeqeq: "error", "no-eval": "error", "no-implied-eval": "error", "no-var": "error", "prefer-const": "error",
    },
  },
  { files: ["assets/**/*.js"], ...oldestBrowsers },
];
