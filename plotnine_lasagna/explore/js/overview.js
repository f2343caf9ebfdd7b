// A small picture of everything, with the window that the large pane shows.
import { blank, clamp, element, gestures } from "./dom.js";

const [WIDTH, HEIGHT] = [180, 64];
const NARROWEST = 0.01;

/** Return a window that lies within the axis. */
export function placed(low, span, { narrowest = NARROWEST }) {
  const kept = clamp(span, narrowest, 1);
  const start = clamp(low, 0, 1 - kept);
  return [start, start + kept];
}

/** Widen or narrow an axis's window, about a point at some share of it. */
export function scaled(axis, factor, about) {
  const [low, high] = axis.window;
  const span = clamp((high - low) * factor, axis.narrowest ?? NARROWEST, 1);
  return placed(low + about * (high - low - span), span, axis);
}

export class Overview {
  constructor(app, parent, axes) {
    this.app = app;
    this.axes = axes;
    this.picture = document.createElement("canvas");
    this.canvas = element(parent, "canvas", "overview");
    this.canvas.title = "Drag or scroll to zoom, drag the window to pan, double-click to see all";
    gestures(this.canvas, { press: (at) => this.press(at) });
    this.canvas.addEventListener("dblclick", () => this.reset());
    this.canvas.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        const factor = event.deltaY > 0 ? 1.25 : 0.8;
        this.zoom((axis) => scaled(axis, factor, 0.5));
      },
      { passive: false },
    );
  }

  get zoomed() {
    return this.axes.some(({ window: [low, high] }) => high - low < 1);
  }

  zoom(windowOf) {
    this.axes.forEach((axis, i) => (axis.window = windowOf(axis, i)));
    this.app.relayout();
    // The printed call has the zoom, so a notebook hears of it once the gesture has paused.
    clearTimeout(this.pause);
    this.pause = setTimeout(() => this.app.tell(), 200);
  }

  reset() {
    this.zoom(() => [0, 1]);
  }

  press(at) {
    const shares = ([x, y]) => [clamp(x / WIDTH, 0, 1), clamp(1 - y / HEIGHT, 0, 1)];
    const from = shares(at);
    const before = this.axes.map((axis) => axis.window);
    const pans = this.zoomed && before.every(([low, high], i) => from[i] >= low && from[i] <= high);
    const drag = (now) =>
      this.zoom((axis, i) => {
        const [[low, high], to] = [before[i], shares(now)[i]];
        return pans
          ? placed(low + to - from[i], high - low, axis)
          : placed(Math.min(from[i], to), Math.abs(to - from[i]), axis);
      });
    return { drag };
  }

  /** Keep a small copy of a canvas that shows everything, in its colours or in `ink`. */
  capture(canvas, ink) {
    const pen = blank(this.picture, WIDTH, HEIGHT);
    pen.imageSmoothingQuality = "high";
    pen.drawImage(canvas, 0, 0, WIDTH, HEIGHT);
    if (!ink) return;
    Object.assign(pen, { globalCompositeOperation: "source-in", fillStyle: ink, globalAlpha: 0.5 });
    pen.fillRect(0, 0, WIDTH, HEIGHT);
    pen.globalCompositeOperation = "source-over";
  }

  draw() {
    const pen = blank(this.canvas, WIDTH, HEIGHT);
    pen.drawImage(this.picture, 0, 0, WIDTH, HEIGHT);
    const [[x0, x1], [y0, y1]] = this.axes.map((axis) => axis.window);
    const { accent } = this.app.spec.theme;
    pen.fillStyle = accent;
    const frame = [x0 * WIDTH, (1 - y1) * HEIGHT, (x1 - x0) * WIDTH, (y1 - y0) * HEIGHT];
    Object.assign(pen, { strokeStyle: this.app.spec.theme.page, lineWidth: 4 }).strokeRect(
      ...frame,
    );
    Object.assign(pen, { strokeStyle: accent, lineWidth: 1.5 }).strokeRect(...frame);
    pen.globalAlpha = this.zoomed ? 0.15 : 0;
    pen.fillRect(...frame);
  }
}
