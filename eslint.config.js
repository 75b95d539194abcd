import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["build*/"] },
  js.configs.recommended,
  {
    files: ["tests/console/*.js"],
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: "error", "max-len": ["error", 100] },
  },
  {
    files: ["daemon/web/*.js"],
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "max-len": ["error", 100],
      "no-restricted-properties": ["error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => (
          { property, message: "Build elements with dom.js, which never parses markup." }))],
    },
  },
];
