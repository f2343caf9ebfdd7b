// The whole tree, top down above the series. Brushing or clicking picks nodes.
import { largest, marked } from "./data.js";
import { blank, element, gestures } from "./dom.js";
import { LEFT } from "./series.js";

const [HEIGHT, PAD] = [200, 14];
const MOST_ROUND = 1500; // more nodes than this are drawn as squares, which is much faster

export class TreePane {
  constructor(app, parent) {
    this.app = app;
    const frame = element(parent, "div", "pane");
    frame.style.marginLeft = `${LEFT}px`;
    [this.back, this.front, this.top] = ["", "layer", "tree"].map((name) => element(frame, "canvas", name));
    this.top.setAttribute("aria-label", "Tree. Drag over nodes to select them.");
    gestures(this.top, {
      press: (at, event) => this.press(at, event.shiftKey),
      hover: (at, event) => app.hover(this.nearest(at), event),
      leave: () => app.hover(-1),
    });
  }

  layout(width) {
    const { spec, state } = this.app;
    const { children, depth, count, theme } = spec;
    const { size } = spec.panels[state.panel];
    this.width = width - LEFT;
    const tips = marked(children.map((below) => !below.length));
    const room = (this.width - 2 * PAD) / tips.length;
    const xs = (this.xs = new Float64Array(count));
    tips.forEach((node, i) => (xs[node] = PAD + (i + 0.5) * room));
    for (let node = count - 1; node >= 0; node--) {
      const below = children[node];
      if (below.length) xs[node] = (xs[below[0]] + xs[below.at(-1)]) / 2;
    }
    const [deepest, most] = [largest(depth) || 1, largest(size) || 1];
    const ys = (this.ys = Float64Array.from(depth, (level) => PAD + (level / deepest) * (HEIGHT - 2 * PAD)));
    const equal = size.filter((value) => value > most / 4).length > 20;
    const widest = equal ? Math.max(2.5, Math.min(8, room * 0.7)) : 10;
    this.radii = size.map((value) => Math.max(count > MOST_ROUND ? 1.6 : 2.3, widest * Math.sqrt(value / most)));
    const pen = blank(this.back, this.width, HEIGHT);
    Object.assign(pen, { fillStyle: theme.paper, strokeStyle: theme.faded, lineWidth: 0.8 });
    pen.fillRect(0, 0, this.width, HEIGHT);
    spec.parent.forEach((above, node) => {
      if (above < 0) return;
      pen.beginPath();
      pen.moveTo(xs[above], ys[above]);
      pen.lineTo(xs[node], ys[node]);
      pen.stroke();
    });
    this.dots(pen, [...xs.keys()], () => theme.faded);
  }

  dots(pen, nodes, colourOf) {
    let [last, covered] = [null, -1];
    for (const node of nodes) {
      const [x, y, radius] = [this.xs[node], this.ys[node], this.radii[node]];
      if (colourOf(node) !== last) [pen.fillStyle, last, covered] = [colourOf(node), colourOf(node), -1];
      if (nodes.length > MOST_ROUND && radius < 3) {
        // Neighbours in a wide tree share their pixels.
        const place = Math.round(y) * this.width + Math.round(x);
        if (place !== covered) pen.fillRect(Math.round(x) - 1, Math.round(y) - 2, 3, 4);
        covered = place;
      } else {
        pen.beginPath();
        pen.arc(x, y, radius, 0, 2 * Math.PI);
        pen.fill();
      }
    }
  }

  nearest([x, y]) {
    let [best, least] = [-1, Infinity];
    this.xs.forEach((_, node) => {
      const gap = Math.hypot(this.xs[node] - x, this.ys[node] - y);
      if (gap < least && gap < this.radii[node] + 5) [best, least] = [node, gap];
    });
    return best;
  }

  press(from, adding) {
    const { app, xs, ys } = this;
    const kept = adding ? (app.state.picked ?? []) : [];
    const union = (nodes) => {
      const all = [...new Set([...kept, ...nodes])].sort((a, b) => a - b);
      return all.length ? all : null;
    };
    const between = (value, a, b) => value >= Math.min(a, b) && value <= Math.max(a, b);
    return {
      drag: (at) => {
        this.brush = [...from, at[0] - from[0], at[1] - from[1]];
        const inside = xs.map((x, node) => between(x, from[0], at[0]) && between(ys[node], from[1], at[1]));
        app.change({ picked: union(marked(inside)) ?? [] });
      },
      release: () => {
        this.brush = null;
        app.commit({ picked: union(app.state.picked) });
      },
      click: () => app.commit({ picked: union([this.nearest(from)].filter((node) => node >= 0)) }),
    };
  }

  draw(mask) {
    this.dots(blank(this.front, this.width, HEIGHT), marked(mask), (node) => this.app.spec.colours[node]);
  }

  overlay(hovered) {
    const { ink } = this.app.spec.theme;
    const pen = Object.assign(blank(this.top, this.width, HEIGHT), { strokeStyle: ink, fillStyle: ink, lineWidth: 1.5 });
    if (hovered >= 0) {
      pen.beginPath();
      pen.arc(this.xs[hovered], this.ys[hovered], this.radii[hovered] + 2.5, 0, 2 * Math.PI);
      pen.stroke();
    }
    if (!this.brush) return;
    pen.strokeRect(...this.brush);
    pen.globalAlpha = 0.08;
    pen.fillRect(...this.brush);
  }
}
