// Draw, move, resize and delete boxes. They are kept in data units, so they survive a zoom.
import { clamp, density } from "./dom.js";

const GRIP = 5;
const STEP = 10; // pixels that a key moves an edge
const ordered = (/** @type {number[]} */ [x0, x1, y0, y1]) => [
  Math.min(x0, x1),
  Math.max(x0, x1),
  Math.min(y0, y1),
  Math.max(y0, y1),
];

export class Boxes {
  constructor(app, x, y) {
    this.app = app;
    this.axes = [x, x, y, y];
    this.active = -1;
  }

  pixels(box) {
    return box.map((value, i) => this.axes[i].pixel(value));
  }

  outline(box) {
    return ordered(this.pixels(box).map((pixel, i) => clamp(pixel, -2, this.axes[i].length + 2)));
  }

  /** The delete button sits just off a corner, which is left free for resizing. */
  cross(box) {
    const [left, right, top, bottom] = this.outline(box);
    const [width, height] = [this.axes[0].length, this.axes[2].length];
    if (right < 0 || left > width || bottom < 0 || top > height) return [NaN, NaN];
    return [Math.min(right + 11, width - 9), Math.max(top - 11, 9)];
  }

  /** Tell which box is under the pointer, and which of its edges a drag would move. */
  find(at) {
    const { boxes } = this.app.state;
    for (let index = boxes.length - 1; index >= 0; index--) {
      const [crossX, crossY] = this.cross(boxes[index]);
      if (Math.hypot(at[0] - crossX, at[1] - crossY) <= 8) return { index, cursor: "pointer" };
      const [left, right, top, bottom] = this.outline(boxes[index]);
      if (
        at[0] < left - GRIP ||
        at[0] > right + GRIP ||
        at[1] < top - GRIP ||
        at[1] > bottom + GRIP
      )
        continue;
      const gaps = this.pixels(boxes[index]).map((pixel, i) => Math.abs(pixel - at[i >> 1]));
      const edges = [0, 2]
        .map((i) => (gaps[i] < gaps[i + 1] ? i : i + 1))
        .filter((i) => gaps[i] <= GRIP);
      if (!edges.length) return { index, edges: [0, 1, 2, 3], cursor: "move" };
      const falling = at[0] < (left + right) / 2 === at[1] < (top + bottom) / 2;
      const way = edges.length === 2 ? (falling ? "nwse" : "nesw") : edges[0] < 2 ? "ew" : "ns";
      return { index, edges, cursor: `${way}-resize` };
    }
    return null;
  }

  remove(index) {
    this.active = -1;
    this.app.commit({ boxes: this.app.state.boxes.filter((_, i) => i !== index) });
  }

  /** Draw a small box round a pixel. */
  around(x, y) {
    if (Number.isNaN(y)) return;
    const edges = [x - 2 * STEP, x + 2 * STEP, y - 2 * STEP, y + 2 * STEP];
    const box = ordered(edges.map((pixel, i) => this.axes[i].rounded(pixel)));
    this.active = this.app.state.boxes.length;
    this.app.commit({ boxes: [...this.app.state.boxes, box] });
  }

  /** Move the active box by a step, or widen it: to the right and up it grows. */
  nudge([right, down], resizing) {
    const { boxes } = this.app.state;
    if (!boxes[this.active]) this.active = boxes.length - 1;
    if (this.active < 0) return;
    const steps = resizing ? [-right, right, -down, down] : [right, right, down, down];
    const moved = boxes[this.active].map((value, i) => {
      const axis = this.axes[i];
      return steps[i] && Number.isFinite(value)
        ? axis.rounded(axis.pixel(value) + STEP * steps[i])
        : value;
    });
    this.app.commit({ boxes: boxes.with(this.active, ordered(moved)) });
  }

  press(from) {
    const found = this.find(from);
    if (found && !found.edges) return { click: () => this.remove(found.index) };
    const { boxes } = this.app.state;
    const { index, edges } = found ?? { index: boxes.length, edges: [1, 3] };
    const start = boxes[index] ?? this.axes.map((axis, i) => axis.rounded(from[i >> 1]));
    const pixels = this.pixels(start);
    this.active = index;
    const drag = (at) => {
      const box = start.map((value, i) => {
        if (!edges.includes(i) || !Number.isFinite(value)) return value;
        const to = clamp(at[i >> 1], 0, this.axes[i].length);
        return this.axes[i].rounded(pixels[i] + to - from[i >> 1]);
      });
      this.app.change({ boxes: Object.assign([...boxes], { [index]: ordered(box) }) });
    };
    return { drag, release: () => this.app.commit(), click: () => this.app.change() };
  }

  draw(pen) {
    const { ink, paper } = this.app.spec.theme;
    this.app.state.boxes.forEach((box, index) => {
      const [left, right, top, bottom] = this.outline(box);
      Object.assign(pen, { fillStyle: ink, strokeStyle: ink, globalAlpha: 0.08 });
      pen.fillRect(left, top, right - left, bottom - top);
      Object.assign(pen, {
        globalAlpha: 1,
        lineWidth: index === this.active ? 1.8 : 1,
        fillStyle: paper,
      });
      pen.strokeRect(left, top, right - left, bottom - top);
      if (density.forced) return; // a saved picture has no buttons
      const [x, y] = this.cross(box);
      pen.lineWidth = 1;
      pen.beginPath();
      pen.arc(x, y, 7, 0, 2 * Math.PI);
      pen.fill();
      for (const side of [-3, 3]) {
        pen.moveTo(x - 3, y - side);
        pen.lineTo(x + 3, y + side);
      }
      pen.stroke();
    });
  }
}
