import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target", "dist", "site", ".tools", "fuzz", "test-results"] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.browser, ...globals.node } } },
];
