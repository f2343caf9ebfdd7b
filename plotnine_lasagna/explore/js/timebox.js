// The timebox view: a tree, its series and an overview, linked by one selection.
import { selectionCall } from "./calls.js";
import { caption } from "./data.js";
import { element } from "./dom.js";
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
    element(foot, "p", "hint", `Drag over the series to draw a box; move it, pull its edges, or delete it with ×.${brush} Drag in the overview to zoom and pan.`);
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

  caption(node) {
    return caption(this.app.spec, node);
  }

  layout(width) {
    const { panel } = this.app.state;
    if (panel !== this.panel) for (const axis of this.overview.axes) axis.window = [0, 1];
    if (panel !== this.panel || width !== this.width) {
      this.tree?.layout(width);
      this.lit = null;
    }
    this.series.layout(width);
    if (panel !== this.panel) this.overview.capture(this.series.back, this.app.spec.theme.ink);
    this.overview.draw();
    Object.assign(this, { panel, width });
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
