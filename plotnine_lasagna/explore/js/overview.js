// A small picture of all series, with the window that the large pane shows.
import { blank, clamp, element, gestures } from "./dom.js";

const [WIDTH, HEIGHT] = [180, 64];
const NARROWEST = 0.01;

function placed(low, span) {
  const kept = clamp(span, NARROWEST, 1);
  const start = clamp(low, 0, 1 - kept);
  return [start, start + kept];
}

export class Overview {
  constructor(app, parent, axes) {
    Object.assign(this, { app, axes, canvas: element(parent, "canvas", "overview") });
    this.canvas.title = "Drag or scroll to zoom, drag the window to pan, double-click to see all";
    gestures(this.canvas, { press: (at) => this.press(at) });
    this.canvas.addEventListener("dblclick", () => this.reset());
    this.canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const factor = event.deltaY > 0 ? 1.25 : 0.8;
      this.zoom(({ window: [low, high] }) => placed((low + high - (high - low) * factor) / 2, (high - low) * factor));
    }, { passive: false });
  }

  get zoomed() {
    return this.axes.some(({ window: [low, high] }) => high - low < 1);
  }

  zoom(windowOf) {
    this.axes.forEach((axis, i) => (axis.window = windowOf(axis, i)));
    this.app.relayout();
  }

  reset() {
    this.zoom(() => [0, 1]);
  }

  press(at) {
    const shares = ([x, y]) => [clamp(x / WIDTH, 0, 1), clamp(1 - y / HEIGHT, 0, 1)];
    const from = shares(at);
    const before = this.axes.map((axis) => axis.window);
    const pans = this.zoomed && before.every(([low, high], i) => from[i] >= low && from[i] <= high);
    const drag = (now) => this.zoom((_, i) => {
      const [[low, high], to] = [before[i], shares(now)[i]];
      return pans ? placed(low + to - from[i], high - low) : placed(Math.min(from[i], to), Math.abs(to - from[i]));
    });
    return { drag };
  }

  /** Keep a small copy of a canvas that shows every series. */
  capture(canvas) {
    this.picture ??= document.createElement("canvas");
    const pen = blank(this.picture, WIDTH, HEIGHT);
    pen.imageSmoothingQuality = "high";
    pen.drawImage(canvas, 0, 0, WIDTH, HEIGHT);
    Object.assign(pen, { globalCompositeOperation: "source-in", fillStyle: this.app.spec.theme.ink, globalAlpha: 0.5 });
    pen.fillRect(0, 0, WIDTH, HEIGHT);
    pen.globalCompositeOperation = "source-over";
  }

  draw() {
    const pen = blank(this.canvas, WIDTH, HEIGHT);
    pen.drawImage(this.picture, 0, 0, WIDTH, HEIGHT);
    const [[x0, x1], [y0, y1]] = this.axes.map((axis) => axis.window);
    const { accent } = this.app.spec.theme;
    Object.assign(pen, { strokeStyle: accent, fillStyle: accent, lineWidth: 1.5 });
    const frame = [x0 * WIDTH, (1 - y1) * HEIGHT, (x1 - x0) * WIDTH, (y1 - y0) * HEIGHT];
    pen.strokeRect(...frame);
    pen.globalAlpha = this.zoomed ? 0.15 : 0;
    pen.fillRect(...frame);
  }
}
