// The menus and switches above the rows.
import { button, element, toggle } from "./dom.js";

const MOST_BLOCKS = 50; // a column with more values is offered only for sorting
const NO_BLOCKS = { code: "none" };

/**
 * Add a menu of steps, and return a function that shows one of them, or else a text.
 * Its arrow keys choose at once, so `action` hears if one follows another.
 */
function menu(bar, name, title, groups, action) {
  const made = element(bar, "select");
  made.ariaLabel = name;
  made.title = title;
  const steps = [null];
  const heading = element(made, "option");
  heading.disabled = true;
  for (const [label, entries] of groups.filter(([, own]) => own.length)) {
    const group = Object.assign(element(made, "optgroup"), { label });
    for (const [text, step] of entries) {
      element(group, "option", "", text);
      steps.push(step);
    }
  }
  let typing = false;
  let browsing = false;
  made.addEventListener("keydown", () => (typing = true));
  for (const type of ["pointerdown", "blur"])
    made.addEventListener(type, () => (typing = browsing = false));
  made.addEventListener("change", () => {
    action(steps[made.selectedIndex], browsing);
    browsing = typing;
  });
  made.hidden = steps.length === 1;
  return (shown, text) => {
    heading.textContent = text ? `${name} ${text}` : `${name}…`;
    made.selectedIndex = Math.max(
      0,
      steps.findIndex((step) => step && step.code === shown?.code),
    );
  };
}

/** @param {import("./spec").RowsSpec} spec */
function sortMenu(bar, view, spec) {
  const entries = (list) =>
    spec[list].map(({ label, code }, index) => [label, { list, index, code }]);
  const outcomes = [...new Set(spec.keys.map(({ outcome }) => outcome))];
  const keys = outcomes.map((outcome) => [
    outcome ?? "Trajectory",
    entries("keys").filter((_, i) => spec.keys[i].outcome === outcome),
  ]);
  const title = "Sort the rows. Those that tie keep the order that they have now";
  const show = menu(
    bar,
    "Sort by",
    title,
    [["Columns", entries("columns")], ...keys],
    (step, again) => view.addStep({ ...step, up: true }, again),
  );
  return (last) => show(last, last ? last.label : spec.sortedBy);
}

/** @param {import("./spec").RowsSpec} spec */
function blocksMenu(bar, view, spec) {
  const columns = spec.columns.flatMap(({ label, code, values }, index) => {
    const isFew = values?.every(({ names }) => names.length <= MOST_BLOCKS + 1);
    return isFew ? [[label, { list: "columns", index, code, within: true, up: true }]] : [];
  });
  const own = spec.groups[0].splitBy;
  const none = [[own.length ? "only those of the plot" : "none", NO_BLOCKS]];
  const choose = (step, again) =>
    step === NO_BLOCKS ? view.removeBlocks() : view.addStep(step, again);
  const title = "Split the rows into blocks. A second choice splits each block again";
  const show = menu(
    bar,
    "Blocks by",
    title,
    [
      ["Columns", columns],
      ["Remove", columns.length ? none : []],
    ],
    choose,
  );
  return (steps) => {
    const codes = [...new Set([...own, ...steps.map(({ code }) => code)])];
    const names = codes.map(
      (code) => spec.columns.find((column) => column.code === code)?.label ?? JSON.parse(code),
    );
    show(codes.length === 1 ? steps.at(-1) : null, names.join(", then "));
  };
}

/** Add the controls, and return a function that makes them show the state. */
export function addControls(view) {
  const { app, spec } = view;
  const bar = element(app.root, "div", "bar");
  app.bar.before(bar);
  const showKey = sortMenu(bar, view, spec);
  const descending = toggle(bar, "Descending", "Turn the last sort round", () =>
    view.turnLastSort(),
  );
  const showBlocks = blocksMenu(bar, view, spec);
  const vertical = toggle(
    bar,
    "Vertical sort",
    "Stack the values at each time, so that rows are no longer subjects",
    (on) => view.rearrange({ vertical: on }),
  );
  const horizontal = toggle(
    bar,
    "Horizontal sort",
    "Sort the values within each row, to compare the time spent in each",
    (on) => view.rearrange({ horizontal: on }),
  );
  horizontal.hidden = spec.axis === "spent";
  const undo = button(bar, "Undo", "Take back the last sort or reset", () => view.undo());
  bar.append(app.reset);
  for (const [text, title, factor] of [
    ["+", "Zoom in", 0.5],
    ["−", "Zoom out", 2],
  ]) {
    button(bar, text, title, () => view.zoom(factor, [0.5, 0.5])).ariaLabel = title;
  }
  const matches = button(
    bar,
    "Select matches",
    "Select the subjects that the search has found; Shift adds them",
    (event) => view.choose(view.found, event.shiftKey),
  );
  const only = toggle(bar, "Only selected", "Hide the rows that are not selected", (on) =>
    view.rearrange({ only: on }),
  );
  app.search.after(matches, only);
  matches.hidden = !spec.ids;
  return () => {
    const { state } = app;
    const last = state.steps.findLast(({ within }) => !within);
    showKey(last);
    showBlocks(state.steps.filter(({ within }) => within));
    descending.disabled = !view.lastSort();
    descending.ariaPressed = `${view.lastSort()?.up === false}`;
    vertical.ariaPressed = `${state.vertical}`;
    horizontal.ariaPressed = `${state.horizontal}`;
    only.ariaPressed = `${state.only}`;
    only.disabled = !state.picked.length;
    matches.disabled = !view.found.length;
    undo.disabled = !view.history.length;
  };
}
