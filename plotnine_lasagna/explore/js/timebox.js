// The timebox view: a tree, its series and an overview, linked by one selection.
import { selectionCall } from "./calls.js";
import { caption, marked, readable } from "./data.js";
import { density } from "./dom.js";
import { TreePane } from "./nodes.js";
import { Overview } from "./overview.js";
import { select } from "./selection.js";
import { SeriesPane } from "./series.js";

export class TimeboxView {
  constructor(app, stage, foot) {
    this.app = app;
    this.tree = app.spec.parent ? new TreePane(app, stage) : null;
    this.series = new SeriesPane(app, stage);
    this.panes = [this.tree, this.series].filter(Boolean);
    const brush = this.tree ? " Drag over the tree to pick nodes, with Shift to add." : "";
    app.hint.textContent = `Drag over the series to draw a box, which you can move, resize or delete.${brush}`;
    this.overview = new Overview(app, foot, [this.series.x, this.series.y]);
  }

  static start({ boxes, picked }) {
    return { boxes: boxes.map((box) => [...box]), picked, search: "" };
  }

  clear() {
    this.overview.reset();
    return { boxes: [], picked: null, search: "" };
  }

  select() {
    return select(this.app.spec, this.app.state);
  }

  call() {
    return selectionCall(this.app.spec, this.app.state);
  }

  caption(node, time) {
    const { spec, state } = this.app;
    if (time < 0) return caption(spec, node);
    const { times, values } = spec.panels[state.panel];
    const value = values[node * times.length + time];
    const when = `${spec.labels.x}: ${this.series.x.format(times[time])}`;
    return [
      caption(spec, node),
      when,
      `${spec.labels.y}: ${Number.isNaN(value) ? "missing" : readable(value)}`,
    ].join("\n");
  }

  /** Pick a node, or stop picking it. */
  toggle(node) {
    const picked = this.app.state.picked ?? [];
    const after = picked.includes(node)
      ? picked.filter((other) => other !== node)
      : [...picked, node];
    this.app.commit({ picked: after.length ? after.sort((a, b) => a - b) : null });
  }

  table() {
    const { spec, mask } = this.app;
    return [["node", "name"], ...marked(mask).map((node) => [spec.ids[node], spec.names[node]])];
  }

  layout(width, height) {
    const { panel } = this.app.state;
    const ofTree = this.tree ? Math.round(0.36 * height) : 0;
    const size = `${[width, height, density.ratio]}`;
    if (panel !== this.panel) for (const axis of this.overview.axes) axis.window = [0, 1];
    if (panel !== this.panel || size !== this.size) {
      this.tree?.layout(width, ofTree);
      this.lit = null;
    }
    this.series.layout(width, height - ofTree);
    if (panel !== this.panel) this.overview.capture(this.series.back, this.app.spec.theme.ink);
    const { window } = this.app.spec;
    if (this.panel === undefined && window[1] - window[0] < 1) {
      this.series.y.window = window;
      this.series.layout(width, height - ofTree);
    }
    this.overview.draw();
    this.panel = panel;
    this.size = size;
  }

  draw() {
    const { mask } = this.app;
    if (!this.lit?.every((lit, node) => lit === mask[node])) this.tree?.draw((this.lit = mask));
    this.series.draw(mask);
  }

  overlay(hovered) {
    for (const pane of this.panes) pane.overlay(hovered);
  }
}
