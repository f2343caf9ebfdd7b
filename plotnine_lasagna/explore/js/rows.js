// The view of a lasagna or of state lines: its state, and the panes that show it.
import { Axis } from "./axis.js";
import { bandsUnder } from "./bands.js";
import { Spells, timeSpent } from "./body.js";
import { rowsCall, zoomCall } from "./calls.js";
import { addControls } from "./controls.js";
import { counted, largest } from "./data.js";
import { clamp, density, element } from "./dom.js";
import { drawGuides } from "./guides.js";
import { arrangePanes } from "./layout.js";
import { legend, marksLegend } from "./legend.js";
import { Group, stack } from "./order.js";
import { Overview, placed, scaled } from "./overview.js";
import { Pane } from "./pane.js";
import { Pointer } from "./pointer.js";
import { seek } from "./selection.js";
import { showSubject } from "./subject.js";

const HINT =
  "This page holds individual data. Click a row to open it, or a time to sort by it. " +
  "Drag over rows to select them. Ctrl and scroll zooms.";
const FEWEST = 10; // rows or columns in view

export class RowsView {
  constructor(app, grid, foot) {
    /** @type {import("./spec").RowsSpec} */
    const spec = app.spec;
    this.app = app;
    this.spec = spec;
    this.grid = grid;
    this.history = [];
    this.last = {};
    this.keys = spec.palettes.map((palette, i) =>
      legend(app.legends, palette, "Emphasise this value", (shades, on) =>
        this.emphasise(i, shades, on),
      ),
    );
    spec.strips.forEach(({ palette }, i) => {
      legend(app.legends, palette, "Select these subjects; Shift adds them", (shades, _, event) =>
        this.pickStrip(i, shades, event.shiftKey),
      );
    });
    this.markKeys = spec.marks.map((layer) => marksLegend(app.legends, layer));
    this.groups = spec.groups.map((_, i) => new Group(spec, i));
    this.panes = spec.panes.map(
      (_, i) => new Pane(this, grid, i, this.groups[i] ?? this.groups[0]),
    );
    this.pointers = this.panes.map((pane) => new Pointer(pane));
    this.subject = element(app.stage, "div", "subject");
    const columns = largest(spec.panes.map(({ left }) => left?.length ?? 2000));
    const rows = largest(spec.groups.map(({ subjects }) => subjects.length));
    this.counts = [columns, rows];
    this.x = { window: [0, 1], narrowest: Math.min(1, FEWEST / columns) };
    this.y = { window: [0, 1], narrowest: Math.min(1, FEWEST / rows) };
    app.hint.textContent = HINT;
    this.overview = new Overview(app, foot, [this.x, this.y]);
    this.showControls = addControls(this);
    app.search.addEventListener("keydown", ({ key }) => key === "Enter" && this.goToMatch());
  }

  static start({ vertical, columns, palettes }) {
    const steps = (vertical ?? []).map((index) => ({
      list: "columns",
      index,
      code: columns[index].code,
      within: true,
      up: true,
    }));
    const emphasis = palettes.map(({ strong }) => strong);
    return {
      steps,
      vertical: !!vertical,
      horizontal: false,
      only: false,
      picked: [],
      subject: -1,
      search: "",
      emphasis,
    };
  }

  clear() {
    this.history.push({ ...this.app.state, windows: [this.x.window, this.y.window] });
    this.overview.reset();
    return RowsView.start(this.spec);
  }

  /** Change the order, in a way that can be undone. */
  rearrange(changes, replacing = false) {
    const { steps, vertical, horizontal, only } = this.app.state;
    if (!replacing) this.history.push({ steps, vertical, horizontal, only });
    this.app.commit(changes);
  }

  undo() {
    const { windows, ...state } = this.history.pop();
    this.app.commit(state);
    if (windows) this.overview.zoom((_, i) => windows[i]);
  }

  removeBlocks() {
    this.rearrange({ steps: this.app.state.steps.filter(({ within }) => !within) });
  }

  addStep(step, replacing = false) {
    const { steps } = this.app.state;
    this.rearrange({ steps: [...(replacing ? steps.slice(0, -1) : steps), step] }, replacing);
  }

  /** Return the last sort: one of the steps, or else the plot's own if the menu has it too. */
  lastSort() {
    const { ownSort } = this.spec;
    const own = ["keys", "columns"].flatMap((list) => {
      const index = this.spec[list].findIndex(({ code }) => code === ownSort?.code);
      return index < 0 ? [] : [{ list, index, ...ownSort }];
    });
    return this.app.state.steps.findLast(({ within }) => !within) ?? own[0];
  }

  /** Open a subject. A search that has opened another one gives way. */
  open(subject) {
    this.app.commit({ subject, search: this.found.length === 1 ? "" : this.app.state.search });
  }

  turnLastSort() {
    const { steps } = this.app.state;
    const last = this.lastSort();
    if (!steps.includes(last)) return this.addStep({ ...last, up: !last.up });
    this.rearrange({
      steps: steps.map((step) => (step === last ? { ...step, up: !step.up } : step)),
    });
  }

  sortByTime(step) {
    if (this.app.state.steps.at(-1)?.code === step.code) this.turnLastSort();
    else this.addStep({ ...step, up: true });
  }

  emphasise(palette, shades, on) {
    const changed = (old) => [
      ...old.filter((shade) => !shades.includes(shade)),
      ...(on ? shades : []),
    ];
    this.app.commit({
      emphasis: this.app.state.emphasis.map((old, i) => (i === palette ? changed(old) : old)),
    });
  }

  choose(subjects, adding) {
    this.app.commit({
      picked: [...new Set([...(adding ? this.app.state.picked : []), ...subjects])],
    });
  }

  pick({ rows, group }, first, last, adding) {
    this.choose(
      Array.from(rows.order.subarray(first, last + 1), (row) => group.subjects[row]),
      adding,
    );
  }

  pickOne(subject) {
    const { picked } = this.app.state;
    this.app.commit({
      picked: picked.includes(subject)
        ? picked.filter((other) => other !== subject)
        : [...picked, subject],
    });
  }

  pickStrip(strip, shades, adding) {
    const found = this.groups.flatMap(({ subjects, panes }) =>
      [...subjects].filter((_, row) => shades.includes(panes[0].strips[strip].shades[row])),
    );
    this.choose(found, adding);
  }

  select() {
    const mask = new Uint8Array(this.spec.count);
    for (const subject of this.app.state.picked) mask[subject] = 1;
    return mask;
  }

  /** Return the selected ids in their order on screen. */
  selectedIds() {
    const shown = this.groups.flatMap(({ subjects }, i) =>
      Array.from(this.stacks[i].order, (row) => subjects[row]),
    );
    return [...new Set(shown.filter((subject) => this.app.mask[subject]))].map(
      (subject) => this.spec.ids[subject],
    );
  }

  /** Return a header, and a row for each selected subject in each panel, in their order on screen. */
  table() {
    const { spec, groups } = this;
    const columns = spec.columns.filter(({ values, label }) => values && label !== spec.idName);
    const fields = [
      { name: "panel", is: groups.length > 1, of: (group) => group.panes[0].own.title },
      {
        name: "block",
        is: this.stacks.some(({ blocks }) => blocks[0]?.title),
        of: (_, __, block) => block.title,
      },
      { name: "cluster", is: groups[0].clusters, of: (group, row) => group.clusters[row] },
      ...columns.map(({ label, values }) => {
        const of = ({ number }, row) => {
          const { names, codes } = values[number];
          return codes[row] === names.length - 1 ? "" : names[codes[row]]; // the last is "missing"
        };
        return { name: label, is: true, of };
      }),
    ].filter(({ is }) => is);
    const rows = groups.flatMap((group, i) =>
      this.stacks[i].blocks.flatMap((block) => {
        const own = [...this.stacks[i].order.subarray(block.first, block.last + 1)];
        return own
          .filter((row) => this.app.mask[group.subjects[row]])
          .map((row) => [
            spec.ids[group.subjects[row]],
            ...fields.map(({ of }) => of(group, row, block)),
          ]);
      }),
    );
    return [[spec.idName, ...fields.map(({ name }) => name)], ...rows];
  }

  name(subject) {
    return this.spec.ids?.[subject] ?? `Row ${counted(subject + 1)} of the plot, from the top`;
  }

  covariates(subject, { number, rowOf }) {
    const shown = this.spec.columns.filter(({ values }) => values);
    return shown.map(
      ({ label, values }) =>
        `${label}: ${values[number].names[values[number].codes[rowOf[subject]]]}`,
    );
  }

  call() {
    const { state } = this.app;
    const { axis } = this.panes[0].shown;
    const isPart = ({ window }) => window[1] - window[0] < 1;
    const times = isPart(this.x)
      ? [0, axis.length].map((pixel) => axis.rounded(pixel)).sort((a, b) => a - b)
      : null;
    // A calendar has empty rows, which the page has not, so its counts differ.
    const countsAgree = !this.spec.groups[0].unsorted || state.steps.length;
    const { extent } = this.stacks[0];
    const counts =
      isPart(this.y) && countsAgree
        ? this.y.window.map((share) => +(share * extent).toPrecision(6))
        : null;
    return rowsCall(this.spec, state, zoomCall(this.spec, axis.scale, times, counts));
  }

  summary() {
    const { picked, search } = this.app.state;
    const selected = picked.length ? `${counted(picked.length)} selected of ` : "";
    const all = `${selected}${counted(this.spec.count)} subjects${this.spec.weighted ? ", as tall as their weights" : ""}`;
    const unknown = this.unknown.length
      ? ` and ${counted(this.unknown.length)} not (${this.unknown.slice(0, 3).join(", ").slice(0, 40)})`
      : "";
    return search ? `${counted(this.found.length)} found${unknown}; ${all}` : all;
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
    const wanted = [
      [share, share],
      [1 - rows.bottom[place], 1 - rows.top[place]],
    ];
    this.overview.axes.forEach((axis, i) => {
      const [[low, high], [from, to]] = [axis.window, wanted[i]];
      const margin = i ? 0 : (high - low) / 20;
      axis.window = placed(clamp(low, to + margin - (high - low), from - margin), high - low, axis);
    });
  }

  /** Open the next subject that the search has found, and zoom to where rows have names. */
  goToMatch() {
    const subject =
      this.found[(this.found.indexOf(this.app.state.subject) + 1) % this.found.length];
    if (subject === undefined) return;
    if (!this.app.mask[subject]) this.app.commit({ only: false });
    const { group, rows } = this.panes.find((pane) => pane.group.rowOf[subject] >= 0);
    const place = rows.place[group.rowOf[subject]];
    const span = Math.min(1, 24 / rows.order.length);
    this.y.window = placed(1 - (rows.top[place] + rows.bottom[place]) / 2 - span / 2, span, this.y);
    this.app.commit({ subject });
  }

  /** The room is measured in `draw`, since an opened subject takes some of it. */
  layout() {}

  /** Tell whether something differs from when this was last asked. */
  changed(name, value) {
    const [before, now] = [this.last[name], JSON.stringify(value)];
    this.last[name] = now;
    return before !== now;
  }

  draw() {
    const { state } = this.app;
    state.only &&= state.picked.length > 0;
    const { steps, vertical, horizontal, emphasis, search, subject, picked, only } = state;
    const before = this.stacks;
    const isOtherRows = this.changed("only", only && picked);
    if (this.changed("steps", steps) || isOtherRows)
      this.stacks = stack(this.groups, steps, only ? this.app.mask : null);
    if (isOtherRows) this.y.window = [0, 1];
    if (this.changed("search", search)) {
      const { found, unknown } = seek(this.spec, search);
      this.found = found;
      this.unknown = unknown;
    }
    this.opened = this.found.length === 1 ? this.found[0] : subject;
    if (horizontal && !this.panes[0].spent) this.sortHorizontally();
    if (this.changed("horizontal", horizontal)) this.x.window = [0, 1];
    const blocks = this.spec.panes[0].summaries.some(({ byBlock }) => byBlock) && steps;
    if (this.changed("bands", [picked, horizontal, blocks]))
      for (const pane of this.panes) pane.bands = bandsUnder(pane);
    const rows = [steps, this.last.only];
    const boxes = this.fit(rows);
    const look = [rows, vertical, horizontal, emphasis];
    if (this.changed("cells", [look, boxes, this.x.window, this.y.window])) {
      for (const pane of this.panes) pane.paint();
      for (const pointer of this.pointers) pointer.point(null);
    }
    if (this.changed("overview", look)) this.captureOverview();
    const calm = vertical || isOtherRows || matchMedia("(prefers-reduced-motion: reduce)").matches;
    if (before && before !== this.stacks && !calm)
      for (const pane of this.panes) pane.glide(before[pane.group.number]);
    this.panes.forEach(drawGuides);
    this.overview.draw();
    this.showControls();
    this.keys.forEach((keys, i) =>
      keys.forEach(
        ({ button, shades }) => (button.ariaPressed = `${emphasis[i].includes(shades[0])}`),
      ),
    );
  }

  /** Share the room between the panes and the opened subject. Return all that their pixels depend on. */
  fit(rows) {
    const arrange = () => {
      this.app.size = this.app.measure();
      if (this.changed("layout", [this.app.size, rows, this.panes[0].bands.length]))
        arrangePanes(this, ...this.app.size);
    };
    if (this.changed("density", density.ratio)) for (const draw of this.markKeys) draw();
    arrange();
    const across = this.panes.map(({ box }) => [box.left, box.width]);
    const time = this.opened >= 0 && [this.x.window, this.app.state.horizontal];
    if (this.changed("subject", [this.opened, across, time, density.ratio])) {
      showSubject(this.subject, this, this.opened, this.app.size[0]);
      arrange();
    }
    return [this.panes.map(({ box }) => box), density.ratio];
  }

  overlay() {}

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
    else
      pen.drawImage(
        pane.cells,
        skipped,
        0,
        pane.cells.width - skipped,
        pane.cells.height,
        0,
        0,
        360,
        128,
      );
    this.overview.capture(whole);
  }
}
