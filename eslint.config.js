import js from "@eslint/js";
import globals from "globals";

// The scripts of release 1.0.0 are not linted. Every other one is: never add to this list.
const EXEMPT = [
  "address", "answers", "calculator", "calm", "connection", "controls", "display", "dom", "early-theme", "experiments",
  "files", "jobs", "kept", "lanes", "layers", "main", "paper", "plot-style", "plots", "scene", "state", "summary",
  "workbench",
];

export default [
  { ignores: [".venv", "build", ...EXEMPT.map((name) => `assets/js/${name}.js`)] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { eqeqeq: "error", "no-eval": "error", "no-implied-eval": "error", "no-var": "error", "prefer-const": "error" },
  },
];
