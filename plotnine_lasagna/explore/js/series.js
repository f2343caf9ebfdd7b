// The pane of series: axes and faded lines behind, the selection above, boxes and hover on top.
import { Axis } from "./axis.js";
import { Boxes } from "./boxes.js";
import { marked } from "./data.js";
import { blank, clamp, element, eventAt, gestures, takeKeys } from "./dom.js";
import { Lines } from "./lines.js";
import { planes } from "./raster.js";
import { fitted, LINE, spread, writeTicks, writeUpwards } from "./text.js";

export const LEFT = 72;
const FOOT = 42;
const MOST_NAMED = 10;
const KEYS =
  "Series. Up and down choose a series, and left and right a time. Space picks the series, and B draws a " +
  "box there. Shift and arrows move the box, Alt and arrows resize it, and Delete removes it.";
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export class SeriesPane {
  constructor(app, parent) {
    /** @type {import("./spec").TreeSpec} */
    const spec = app.spec;
    this.spec = spec;
    this.longest = null; // of the names
    this.cursor = { node: -1, time: 0 };
    this.app = app;
    this.x = new Axis(spec.x, false);
    this.y = new Axis(spec.y, true);
    this.boxes = new Boxes(app, this.x, this.y);
    this.colouring = planes(spec.colours);
    const frame = element(parent, "div", "pane");
    this.guides = element(frame, "canvas");
    this.back = element(frame, "canvas", "back");
    this.front = element(frame, "canvas", "layer");
    this.names = element(frame, "canvas", "layer");
    this.top = element(frame, "canvas", "series");
    for (const canvas of [this.back, this.front, this.names, this.top])
      canvas.style.left = `${LEFT}px`;
    takeKeys(this.top, KEYS, (event) => this.type(event));
    this.top.addEventListener("blur", () => app.hover(-1));
    gestures(this.top, {
      press: (at) => this.boxes.press(at),
      hover: (at, event) => {
        this.top.style.cursor = this.boxes.find(at)?.cursor ?? "crosshair";
        app.hover(this.lines.nearest(at, app.mask), event, this.timeAt(at[0]));
      },
      leave: () => app.hover(-1),
    });
  }

  get panel() {
    return this.spec.panels[this.app.state.panel];
  }

  /** Return the time nearest to a pixel. */
  timeAt(pixel) {
    const gaps = this.panel.times.map((time) => Math.abs(this.x.pixel(time) - pixel));
    return gaps.indexOf(gaps.reduce((a, b) => Math.min(a, b)));
  }

  valueAt(node, time) {
    return this.panel.values[node * this.panel.times.length + time];
  }

  /**
   * Return the pixel of a series at one time.
   * @returns {[number, number]}
   */
  pixelOf(node, time) {
    return [this.x.pixel(this.panel.times[time]), this.y.pixel(this.valueAt(node, time))];
  }

  layout(width, height) {
    const { spec } = this;
    const pen = this.guides.getContext("2d");
    pen.font = this.app.font(11);
    // The room for names is always kept, or a box would slip as its selection changes.
    this.longest ??= spec.names.reduce(
      (most, name, node) => (spec.written[node] && name.length > most.length ? name : most),
      "",
    );
    this.room = this.longest ? Math.min(pen.measureText(this.longest).width + 16, 0.14 * width) : 0;
    this.x.length = Math.floor(width - LEFT - this.room);
    this.y.length = Math.max(100, height - FOOT);
    this.lines = new Lines(spec, this.panel, this.x, this.y, this.colouring);
    const back = blank(this.back, this.x.length, this.y.length);
    this.lines.draw(back, new Uint8Array(spec.count).fill(1));
    back.globalCompositeOperation = "source-in";
    back.fillStyle = spec.theme.faded;
    back.fillRect(0, 0, width, this.y.length);
    back.globalCompositeOperation = "source-over";
    this.drawGuides(width);
  }

  drawGuides(width) {
    const { theme, labels } = this.spec;
    const [across, down] = [this.x.length, this.y.length];
    const pen = blank(this.guides, width, down + FOOT);
    const [xTicks, yTicks] = [this.x.ticks(), this.y.ticks()];
    pen.fillStyle = theme.paper;
    pen.fillRect(LEFT, 0, across, down);
    pen.fillStyle = theme.grid;
    for (const [x] of xTicks) pen.fillRect(LEFT + Math.round(x), 0, 1, down);
    for (const [y] of yTicks) pen.fillRect(LEFT, Math.round(y), across, 1);
    pen.fillStyle = theme.text;
    pen.font = this.app.font(11);
    pen.textBaseline = "middle";
    writeTicks(pen, xTicks, LEFT, width, down);
    pen.textAlign = "right";
    for (const [y, label] of yTicks) pen.fillText(label, LEFT - 6, Math.max(6, y), LEFT - 22);
    pen.font = this.app.font(13);
    pen.textAlign = "center";
    pen.fillText(labels.x, LEFT + across / 2, down + 32);
    writeUpwards(pen, labels.y, 8, down / 2);
  }

  draw(mask) {
    this.lines.draw(blank(this.front, this.x.length, this.y.length), mask);
    this.writeNames(mask);
  }

  /** Return the last time in view at which a series has a value, or -1. */
  lastTimeOf(node) {
    return this.panel.times.findLastIndex((_, time) => {
      const [x, y] = this.pixelOf(node, time);
      return x >= 0 && x <= this.x.length && !Number.isNaN(y);
    });
  }

  /** Name a few selected series at their ends. */
  writeNames(mask) {
    const { spec, app } = this;
    const pen = blank(this.names, this.x.length + this.room, this.y.length);
    const chosen = marked(mask);
    const { boxes, picked, search } = app.state;
    this.named = [];
    if (!(boxes.length || picked || search) || chosen.length > MOST_NAMED) return;
    const ends = chosen
      .filter((node) => spec.written[node])
      .map((node) => ({ node, at: this.pixelOf(node, this.lastTimeOf(node)) }));
    const shown = ends
      .filter(({ at }) => at[1] >= 0 && at[1] <= this.y.length)
      .sort((a, b) => a.at[1] - b.at[1]);
    const places = spread(
      shown.map(({ at }) => at[1]),
      LINE + 1,
      LINE / 2,
      this.y.length - LINE / 2,
    );
    pen.font = app.font(11);
    pen.textBaseline = "middle";
    pen.fillStyle = spec.theme.text;
    pen.lineWidth = 0.6;
    shown.forEach(({ node, at }, i) => {
      pen.strokeStyle = spec.colours[node];
      pen.beginPath();
      pen.moveTo(at[0] + 2, at[1]);
      pen.lineTo(this.x.length + 8, places[i]);
      pen.stroke();
      pen.fillText(fitted(pen, spec.names[node], this.room - 11), this.x.length + 11, places[i]);
      this.named.push(node);
    });
  }

  overlay(hovered) {
    const { theme } = this.spec;
    const pen = blank(this.top, this.x.length, this.y.length);
    if (hovered >= 0) {
      this.lines.stroke(pen, hovered, theme.paper, 4.5);
      this.lines.stroke(pen, hovered, theme.ink, 2);
    }
    if (hovered >= 0 && this.app.hoveredTime >= 0) {
      pen.fillStyle = theme.ink;
      pen.beginPath();
      pen.arc(...this.pixelOf(hovered, this.app.hoveredTime), 4, 0, 2 * Math.PI);
      pen.fill();
    }
    this.boxes.draw(pen);
  }

  /** Return the series that lies next above (-1) or below (1) the cursor's, at its time. */
  neighbour(way) {
    const { node, time } = this.cursor;
    const nodes = [...this.spec.ids.keys()].filter(
      (each) => !Number.isNaN(this.valueAt(each, time)),
    );
    nodes.sort((a, b) => this.valueAt(b, time) - this.valueAt(a, time));
    return nodes[clamp(nodes.indexOf(node) + way, 0, nodes.length - 1)] ?? node;
  }

  type({ key, shiftKey, altKey }) {
    const { app, boxes, cursor } = this;
    const arrow = ARROWS[key];
    if (key === "Delete" || key === "Backspace") boxes.remove(boxes.active);
    else if (arrow && (shiftKey || altKey)) boxes.nudge(arrow, altKey);
    else if (arrow) {
      cursor.time = clamp(cursor.time + arrow[0], 0, this.panel.times.length - 1);
      if (arrow[1] || cursor.node < 0) cursor.node = this.neighbour(arrow[1]);
    } else if (cursor.node >= 0 && key === " ") app.view.toggle(cursor.node);
    else if (cursor.node >= 0 && key.toLowerCase() === "b")
      boxes.around(...this.pixelOf(cursor.node, cursor.time));
    else return false;
    if (cursor.node < 0) return true;
    const [x, y] = this.pixelOf(cursor.node, cursor.time);
    app.hover(cursor.node, eventAt(this.top, x, y || 0), cursor.time);
    return true;
  }
}
