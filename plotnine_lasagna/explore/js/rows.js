// The view of a lasagna or of state lines: its state, and the panes that show it.
import { Axis } from "./axis.js";
import { Spells, timeSpent } from "./body.js";
import { sortCall } from "./calls.js";
import { addControls } from "./controls.js";
import { counted, largest, marked } from "./data.js";
import { clamp, element } from "./dom.js";
import { drawGuides } from "./guides.js";
import { legend } from "./legend.js";
import { Group, stack } from "./order.js";
import { Overview, placed, scaled } from "./overview.js";
import { Pane, STRIP } from "./pane.js";
import { Pointer } from "./pointer.js";
import { matches } from "./selection.js";
import { showSubject } from "./subject.js";

const HINT = `Click a row to open it, a time to sort by it, or a key to emphasise it. Drag over rows, or click a block
or a branch, to select; Shift adds. Ctrl and scroll zooms, and then scrolling pans. This page holds individual data.`;
const FEWEST = 10; // rows or columns in view
const NARROWEST_PANE = 270; // pixels

export class RowsView {
  constructor(app, stage, foot) {
    const { spec } = app;
    Object.assign(this, { app, spec, history: [], last: {}, pen: document.createElement("canvas").getContext("2d") });
    const legends = element(stage, "div", "legends");
    this.keys = spec.palettes.map((palette, i) => legend(legends, palette, "Emphasise", (shades, on) => this.emphasise(i, shades, on)));
    spec.strips.forEach(({ palette }, i) => legend(legends, palette, "Select", (shades) => this.pickStrip(i, shades)));
    this.grid = element(stage, "div", "panes");
    this.groups = spec.groups.map((_, i) => new Group(spec, i));
    this.panes = spec.panes.map((_, i) => new Pane(this, this.grid, i, this.groups[i] ?? this.groups[0]));
    this.pointers = this.panes.map((pane) => new Pointer(pane));
    this.subject = element(stage, "div", "subject");
    this.spoken = Object.assign(element(stage, "div", "spoken"), { ariaLive: "polite" });
    this.counts = [this.panes.map(({ body }) => body.width ?? 2000), this.groups.map(({ subjects }) => subjects.length)].map(largest);
    [this.x, this.y] = this.counts.map((n) => ({ window: [0, 1], narrowest: Math.min(1, FEWEST / n) }));
    element(foot, "p", "hint", HINT);
    this.overview = new Overview(app, foot, [this.x, this.y]);
    this.showControls = addControls(this);
    app.search.addEventListener("keydown", ({ key }) => key === "Enter" && this.goToMatch());
  }

  static start({ vertical, columns, palettes }) {
    const steps = (vertical ?? []).map((index) => ({ list: "columns", index, code: columns[index].code, within: true, up: true }));
    return { steps, vertical: !!vertical, horizontal: false, picked: [], subject: -1, search: "", emphasis: palettes.map(({ strong }) => strong) };
  }

  clear() {
    this.overview.reset();
    this.history = [];
    return RowsView.start(this.spec);
  }

  /** Change the order, in a way that can be undone. */
  rearrange(changes, replacing = false) {
    const { steps, vertical, horizontal } = this.app.state;
    if (!replacing) this.history.push({ steps, vertical, horizontal });
    this.app.commit(changes);
  }

  undo() {
    this.app.commit(this.history.pop());
  }

  addStep(step, replacing = false) {
    const { steps } = this.app.state;
    this.rearrange({ steps: [...(replacing ? steps.slice(0, -1) : steps), step] }, replacing);
  }

  turnLastSort() {
    const { steps } = this.app.state;
    const last = steps.findLast(({ within }) => !within);
    this.rearrange({ steps: steps.map((step) => (step === last ? { ...step, up: !step.up } : step)) });
  }

  sortByTime(step) {
    if (this.app.state.steps.at(-1)?.code === step.code) this.turnLastSort();
    else this.addStep({ ...step, up: true });
  }

  emphasise(palette, shades, on) {
    const changed = (old) => [...old.filter((shade) => !shades.includes(shade)), ...(on ? shades : [])];
    this.app.commit({ emphasis: this.app.state.emphasis.map((old, i) => (i === palette ? changed(old) : old)) });
  }

  pick({ rows, group }, first, last, adding) {
    const subjects = Array.from(rows.order.subarray(first, last + 1), (row) => group.subjects[row]);
    this.app.commit({ picked: [...new Set([...(adding ? this.app.state.picked : []), ...subjects])] });
  }

  pickOne(subject) {
    const { picked } = this.app.state;
    this.app.commit({ picked: picked.includes(subject) ? picked.filter((other) => other !== subject) : [...picked, subject] });
  }

  pickStrip(strip, shades) {
    const found = this.groups.flatMap(({ subjects, panes }) => [...subjects].filter((_, row) => shades.includes(panes[0].strips[strip].shades[row])));
    this.app.commit({ picked: [...new Set(found)] });
  }

  select() {
    const mask = new Uint8Array(this.spec.count);
    for (const subject of this.app.state.picked) mask[subject] = 1;
    return mask;
  }

  /** Return the selected ids in their order on screen. */
  selectedIds() {
    const shown = this.groups.flatMap(({ subjects }, i) => Array.from(this.stacks[i].order, (row) => subjects[row]));
    return [...new Set(shown.filter((subject) => this.app.mask[subject]))].map((subject) => this.spec.ids[subject]);
  }

  name(subject) {
    return this.spec.ids?.[subject] ?? `Row ${counted(subject + 1)} of the plot`;
  }

  covariates(subject, { number, rowOf }) {
    return this.spec.columns.map(({ label, values }) => `${label}: ${values[number].names[values[number].codes[rowOf[subject]]]}`);
  }

  call() {
    return sortCall(this.spec, this.app.state);
  }

  summary() {
    const { picked, search } = this.app.state;
    const all = `${picked.length ? `${counted(picked.length)} selected of ` : ""}${counted(this.spec.count)} subjects${this.spec.weighted ? ", as tall as their weights" : ""}`;
    return search ? `${counted(this.found.length)} found; ${all}` : all;
  }

  /** Zoom in along the rows until cells are about square, and then along both axes. */
  zoom(factor, about, timeOnly = false) {
    const { width, height } = this.panes[0].box;
    const [across, down] = [width, height].map((pixels, i) => {
      const [low, high] = this.overview.axes[i].window;
      return pixels / (Math.min(this.counts[i], i ? Infinity : 500) * (high - low));
    });
    const rowsDone = this.y.window[1] - this.y.window[0] <= this.y.narrowest * 1.001;
    const moves = [timeOnly || factor > 1 || rowsDone || across <= 1.5 * down, !timeOnly];
    this.overview.zoom((axis, i) => (moves[i] ? scaled(axis, factor, about[i]) : axis.window));
  }

  /** Pan no further than it takes to show a place, and a share of the time axis. */
  reveal({ rows }, place, share) {
    const wanted = [[share, share], [1 - rows.bottom[place], 1 - rows.top[place]]];
    this.overview.axes.forEach((axis, i) => {
      const [[low, high], [from, to]] = [axis.window, wanted[i]];
      const margin = i ? 0 : (high - low) / 20;
      axis.window = placed(clamp(low, to + margin - (high - low), from - margin), high - low, axis);
    });
  }

  /** Open the next subject that the search has found, and zoom to where rows have names. */
  goToMatch() {
    const subject = this.found[(this.found.indexOf(this.app.state.subject) + 1) % this.found.length];
    if (subject === undefined) return;
    const { group, rows } = this.panes.find((pane) => pane.group.rowOf[subject] >= 0);
    const place = rows.place[group.rowOf[subject]];
    const span = Math.min(1, 24 / this.counts[1]);
    this.y.window = placed(1 - (rows.top[place] + rows.bottom[place]) / 2 - span / 2, span, this.y);
    this.app.commit({ subject });
  }

  layout(width) {
    this.width = width;
  }

  /** Tell whether something differs from when this was last asked. */
  changed(name, value) {
    const [before, now] = [this.last[name], JSON.stringify(value)];
    this.last[name] = now;
    return before !== now;
  }

  draw() {
    const { steps, vertical, horizontal, emphasis, search, subject } = this.app.state;
    const before = this.stacks;
    if (this.changed("steps", steps)) this.stacks = stack(this.groups, steps);
    if (this.changed("search", search)) this.found = this.seek(search);
    this.opened = this.found.length === 1 ? this.found[0] : subject;
    if (horizontal && !this.panes[0].spent) this.sortHorizontally();
    if (this.changed("horizontal", horizontal)) this.x.window = [0, 1];
    const size = [this.width, window.devicePixelRatio];
    if (this.changed("layout", [size, steps])) this.arrangePanes();
    const look = [steps, vertical, horizontal, emphasis];
    if (this.changed("cells", [look, size, this.x.window, this.y.window])) {
      for (const pane of this.panes) pane.paint();
      for (const pointer of this.pointers) pointer.point(null);
    }
    if (this.changed("overview", look)) this.captureOverview();
    const calm = vertical || matchMedia("(prefers-reduced-motion: reduce)").matches;
    if (before && before !== this.stacks && !calm) for (const pane of this.panes) pane.glide(before[pane.group.number]);
    this.panes.forEach(drawGuides);
    if (this.changed("subject", [this.opened, size])) showSubject(this.subject, this, this.opened, this.width);
    this.overview.draw();
    this.showControls();
    this.keys.forEach((keys, i) => keys.forEach(({ button, shades }) => (button.ariaPressed = `${emphasis[i].includes(shades[0])}`)));
  }

  overlay() {}

  /** Return the subject with just this id, or else all whose ids hold the text. */
  seek(search) {
    const exact = this.spec.ids?.indexOf(search.trim()) ?? -1;
    return !search ? [] : exact < 0 ? marked(matches(this.spec, search)) : [exact];
  }

  sortHorizontally() {
    const spent = this.panes.map(({ body }) => timeSpent(body));
    const knots = [0, largest(spent.map(({ end }) => largest(end))) || 1];
    this.panes.forEach((pane, i) => {
      const axis = new Axis({ knots, at: [0, 1], breaks: [], labels: [], kind: "number" }, false);
      pane.spent = { axis, body: new Spells(spent[i], pane.palette, axis) };
    });
  }

  captureOverview() {
    const [pane] = this.panes;
    const whole = Object.assign(document.createElement("canvas"), { width: 360, height: 128 });
    const pen = whole.getContext("2d");
    const skipped = (pane.box.strips * pane.cells.width) / (pane.box.strips + pane.box.width);
    if (this.overview.zoomed) pen.putImageData(pane.picture(360, 128, [0, 1], [0, 1]).image, 0, 0);
    else pen.drawImage(pane.cells, skipped, 0, pane.cells.width - skipped, pane.cells.height, 0, 0, 360, 128);
    this.overview.capture(whole);
  }

  /** Lay the panes out as the facets are, or in fewer columns if those would be too narrow. */
  arrangePanes() {
    const { spec, panes, width, pen } = this;
    pen.font = this.app.font(11, "bold");
    const widest = (texts, most) => Math.ceil(Math.min(most, largest(texts.map((text) => pen.measureText(text).width))));
    const wanted = largest(spec.panes.map(({ place }) => place[1]));
    const n = clamp(Math.floor(width / NARROWEST_PANE), 1, wanted);
    const places = spec.panes.map(({ place }, i) => (n === wanted ? place : [Math.floor(i / n) + 1, (i % n) + 1]));
    const shared = this.groups.length < panes.length; // outcomes write what their rows share once
    const each = width / (shared ? 1 : n);
    this.longestId ??= spec.ids?.reduce((most, id) => (id.length > most.length ? id : most)) ?? "";
    const names = 9 + widest([this.longestId, counted(Math.round(this.stacks[0].extent))], each / 6);
    const titles = this.stacks.flatMap(({ blocks }) => blocks.slice(0, 200).flatMap(({ title, first, last }) => (title ? [title, `n = ${counted(last - first + 1)}`] : [])));
    const hasTree = this.groups.some(({ branches }) => branches) && !this.app.state.steps.length;
    const left = { tree: hasTree ? Math.round(Math.min(110, each / 8)) : 0, names, strips: spec.strips.length * STRIP + (spec.strips.length ? 2 : 0) };
    const right = titles.length ? 12 + widest(titles, each / 5) : 0;
    const margins = (shared ? 1 : n) * (left.tree + left.names + left.strips + right) + 10 * (n - 1);
    const cells = Math.max(40, Math.floor((width - margins) / n));
    const tallest = largest(places.map(([row]) => row)) > 1 ? 250 : clamp(Math.round(0.55 * width), 300, 460);
    const common = { width: cells, head: spec.panes[0].title ? 22 : 2, height: clamp(26 * this.counts[1], 100, tallest) };
    Object.assign(this.grid.style, { gridTemplateColumns: `repeat(${n}, max-content)`, columnGap: "10px" });
    panes.forEach((pane, i) => {
      const [row, column] = places[i];
      pane.frame.style.gridArea = `${row} / ${column}`;
      pane.layout({ ...common, ...(shared && column > 1 ? { tree: 0, names: 0, strips: 0 } : left), titles: shared && column < n ? 0 : right });
    });
  }
}
