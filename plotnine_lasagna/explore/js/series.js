// The pane of series: axes and faded lines behind, the selection above, boxes and hover on top.
import { Axis } from "./axis.js";
import { Boxes } from "./boxes.js";
import { blank, element, gestures } from "./dom.js";
import { Lines } from "./lines.js";
import { planes } from "./raster.js";

export const LEFT = 72;
const HEIGHT = 340;

export class SeriesPane {
  constructor(app, parent) {
    const { spec } = app;
    this.app = app;
    this.x = new Axis(spec.x, false);
    this.y = new Axis(spec.y, true);
    this.boxes = new Boxes(app, this.x, this.y);
    this.colouring = planes(spec.colours);
    const frame = element(parent, "div", "pane");
    this.guides = element(frame, "canvas");
    [this.back, this.front, this.top] = ["back", "layer", "series"].map((name) => element(frame, "canvas", name));
    for (const canvas of [this.back, this.front, this.top]) canvas.style.left = `${LEFT}px`;
    this.top.tabIndex = 0;
    this.top.setAttribute("aria-label", "Series. Drag to draw a box; Delete removes it.");
    this.top.addEventListener("keydown", (event) => {
      if (event.key !== "Delete" && event.key !== "Backspace") return;
      event.stopPropagation();
      this.boxes.remove(this.boxes.active);
    });
    gestures(this.top, {
      press: (at) => this.boxes.press(at),
      hover: (at, event) => {
        this.top.style.cursor = this.boxes.find(at)?.cursor ?? "crosshair";
        app.hover(this.lines.nearest(at, app.mask), event);
      },
      leave: () => app.hover(-1),
    });
  }

  layout(width) {
    const { spec, state } = this.app;
    this.x.length = width - LEFT;
    this.y.length = HEIGHT;
    this.lines = new Lines(spec, spec.panels[state.panel], this.x, this.y, this.colouring);
    const pen = blank(this.back, this.x.length, HEIGHT);
    this.lines.draw(pen, new Uint8Array(spec.count).fill(1));
    Object.assign(pen, { globalCompositeOperation: "source-in", fillStyle: spec.theme.faded });
    pen.fillRect(0, 0, width, HEIGHT);
    pen.globalCompositeOperation = "source-over";
    this.drawGuides(width);
  }

  drawGuides(width) {
    const { theme, labels } = this.app.spec;
    const pen = blank(this.guides, width, HEIGHT + 42);
    const fill = (colour, ...rectangle) => Object.assign(pen, { fillStyle: colour }).fillRect(...rectangle);
    const write = (...text) => Object.assign(pen, { fillStyle: theme.text }).fillText(...text);
    fill(theme.paper, LEFT, 0, this.x.length, HEIGHT);
    Object.assign(pen, { font: this.app.font(11), textAlign: "center", textBaseline: "middle" });
    let free = 0;
    for (const [x, label] of this.x.ticks().sort((a, b) => a[0] - b[0])) {
      fill(theme.grid, LEFT + Math.round(x), 0, 1, HEIGHT);
      const half = pen.measureText(label).width / 2;
      const centre = Math.min(LEFT + x, width - half);
      if (centre - half < free) continue;
      write(label, centre, HEIGHT + 12);
      free = centre + half + 6;
    }
    pen.textAlign = "right";
    for (const [y, label] of this.y.ticks()) {
      fill(theme.grid, LEFT, Math.round(y), this.x.length, 1);
      write(label, LEFT - 6, Math.max(6, y), LEFT - 22);
    }
    Object.assign(pen, { font: this.app.font(13), textAlign: "center", fillStyle: theme.text });
    pen.fillText(labels.x, LEFT + this.x.length / 2, HEIGHT + 32);
    pen.rotate(-Math.PI / 2);
    pen.fillText(labels.y, -HEIGHT / 2, 8);
  }

  draw(mask) {
    this.lines.draw(blank(this.front, this.x.length, HEIGHT), mask);
  }

  overlay(hovered) {
    const { theme } = this.app.spec;
    const pen = blank(this.top, this.x.length, HEIGHT);
    if (hovered >= 0) {
      this.lines.stroke(pen, hovered, theme.paper, 4.5);
      this.lines.stroke(pen, hovered, theme.ink, 2);
    }
    this.boxes.draw(pen);
  }
}
