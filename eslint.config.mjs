// The rules are listed here, so that linting needs no package but ESLint itself.
const browser = [
  "atob", "Blob", "cancelAnimationFrame", "DecompressionStream", "document", "ImageData",
  "matchMedia", "OffscreenCanvas", "performance", "requestAnimationFrame", "ResizeObserver",
  "clearTimeout", "getComputedStyle", "HTMLCanvasElement", "Response", "Text",
  "setTimeout", "URL", "window",
];
const errors = [
  "eqeqeq", "no-const-assign", "no-dupe-class-members", "no-dupe-keys", "no-eval", "no-fallthrough",
  "no-implied-eval", "no-new-func", "no-redeclare", "no-self-assign", "no-self-compare", "no-shadow",
  "no-undef", "no-unreachable", "no-unsafe-optional-chaining", "no-unused-vars", "no-var",
  "prefer-const", "use-isnan", "valid-typeof",
];
const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML"];

export default [
  {
    files: ["plotnine_lasagna/explore/js/*.js"],
    languageOptions: { globals: Object.fromEntries(browser.map((name) => [name, "readonly"])) },
    rules: {
      ...Object.fromEntries(errors.map((name) => [name, "error"])),
      "no-restricted-properties": [
        "error",
        ...markup.map((property) => ({ property, message: "Names must stay text: use textContent." })),
      ],
    },
  },
];
