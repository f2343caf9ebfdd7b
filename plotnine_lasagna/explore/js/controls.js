// The menus and switches above the rows.
import { button, download, element, toggle } from "./dom.js";

const MOST_BLOCKS = 50; // a column with more values is offered only for sorting

/** Add a menu of steps. Its arrow keys choose at once, so `action` hears if one follows another. */
function menu(bar, title, groups, action) {
  const made = Object.assign(element(bar, "select"), { ariaLabel: title });
  const steps = [null];
  element(made, "option", "", `${title}…`).disabled = true;
  for (const [label, entries] of groups.filter(([, own]) => own.length)) {
    const group = Object.assign(element(made, "optgroup"), { label });
    for (const [text, step] of entries) {
      element(group, "option", "", text);
      steps.push(step);
    }
  }
  let [typing, browsing] = [false, false];
  made.addEventListener("keydown", () => (typing = true));
  for (const type of ["pointerdown", "blur"]) made.addEventListener(type, () => (typing = browsing = false));
  made.addEventListener("change", () => {
    action(steps[made.selectedIndex], browsing);
    browsing = typing;
  });
  made.hidden = steps.length === 1;
  return (last) => (made.selectedIndex = Math.max(0, steps.findIndex((step) => step && step.code === last?.code && step.within === last.within)));
}

/** Add the controls, and return a function that makes them show the state. */
export function addControls(view) {
  const { app } = view;
  const { spec } = app;
  const bar = element(app.root, "div", "bar");
  app.bar.before(bar);
  const entries = (list, extra = {}) => spec[list].map(({ label, code }, index) => [label, { list, index, code, ...extra }]);
  const keys = [...new Set(spec.keys.map(({ outcome }) => outcome))].map((outcome) => {
    return [outcome ?? "Trajectory", entries("keys").filter((_, i) => spec.keys[i].outcome === outcome)];
  });
  const few = (_, i) => spec.columns[i].values.every(({ names }) => names.length <= MOST_BLOCKS + 1);
  const showKey = menu(bar, "Sort by", [["Columns", entries("columns")], ...keys], (step, again) => view.addStep({ ...step, up: true }, again));
  const descending = toggle(bar, "Descending", () => view.turnLastSort());
  const showBlocks = menu(bar, "Blocks by", [["Columns", entries("columns", { within: true, up: true }).filter(few)]], (step, again) => view.addStep(step, again));
  const switches = ["vertical", "horizontal"].map((name) => {
    const made = toggle(bar, `${name[0].toUpperCase()}${name.slice(1)} sort`, (on) => view.rearrange({ [name]: on }));
    made.hidden = name === "horizontal" && spec.axis === "spent";
    return [name, made];
  });
  const undo = button(bar, "Undo", () => view.undo());
  const others = [["+", "Zoom in", 0.5], ["−", "Zoom out", 2]].map(([text, name, factor]) => {
    return Object.assign(button(bar, text, () => view.zoom(factor, [0.5, 0.5])), { ariaLabel: name, title: name });
  });
  const save = button(bar, "Download ids", () => download("selected.csv", [spec.idName, ...view.selectedIds()]));
  save.hidden = !spec.ids;
  app.search.after(...others);
  app.status.before(save);
  return () => {
    const { state } = app;
    const last = state.steps.findLast(({ within }) => !within);
    showKey(last);
    showBlocks(state.steps.findLast(({ within }) => within));
    Object.assign(descending, { disabled: !last, ariaPressed: `${last?.up === false}` });
    for (const [name, made] of switches) made.ariaPressed = `${state[name]}`;
    undo.disabled = !view.history.length;
    save.disabled = !state.picked.length;
  };
}
