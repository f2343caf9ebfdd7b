// The whole tree, top down above the series. Brushing or clicking picks nodes.
import { largest, marked } from "./data.js";
import { blank, clamp, element, eventAt, gestures, takeKeys } from "./dom.js";
import { LEFT } from "./series.js";
import { fitted, LINE, spread, writeUpwards, writeWithHalo } from "./text.js";

const PAD = 14;
const MOST_NAMED = 12; // forks, and as many selected tips
const KEYS =
  "Tree. Up goes to the parent, down to a child, and left and right along a level. Space picks a node.";
const MOST_ROUND = 1500; // more nodes than this are drawn as squares, which is much faster

export class TreePane {
  constructor(app, parent) {
    this.app = app;
    /** @type {import("./spec").TreeSpec} */
    this.spec = app.spec;
    this.cursor = 0;
    const frame = element(parent, "div", "pane");
    frame.style.marginLeft = `${LEFT}px`;
    this.back = element(frame, "canvas");
    this.front = element(frame, "canvas", "layer");
    this.top = element(frame, "canvas", "tree");
    takeKeys(this.top, KEYS, (event) => this.type(event));
    this.top.addEventListener("blur", () => app.hover(-1));
    gestures(this.top, {
      press: (at, event) => this.press(at, event.shiftKey),
      hover: (at, event) => app.hover(this.nearest(at), event),
      leave: () => app.hover(-1),
    });
  }

  layout(width, height) {
    const { spec } = this;
    const { state } = this.app;
    this.height = height - 8;
    const { children, depth, count, theme } = spec;
    const { size } = spec.panels[state.panel];
    this.width = width - LEFT;
    const tips = marked(children.map((below) => !below.length));
    const room = (this.width - 2 * PAD) / tips.length;
    this.namesEveryTip = room >= LINE - 1;
    // Names hang under the tips.
    this.hang = spec.written.some(Boolean) ? Math.min(80, 0.3 * height) : 0;
    const xs = (this.xs = new Float64Array(count));
    tips.forEach((node, i) => (xs[node] = PAD + (i + 0.5) * room));
    for (let node = count - 1; node >= 0; node--) {
      const below = children[node];
      if (below.length) xs[node] = (xs[below[0]] + xs[below.at(-1)]) / 2;
    }
    const [deepest, most] = [largest(depth) || 1, largest(size) || 1];
    const ys = (this.ys = Float64Array.from(
      depth,
      (level) => PAD + (level / deepest) * (this.height - 2 * PAD - this.hang),
    ));
    const equal = size.filter((value) => value > most / 4).length > 20;
    const widest = equal ? Math.max(2.5, Math.min(8, room * 0.7)) : 10;
    this.radii = size.map((value) =>
      Math.max(count > MOST_ROUND ? 1.6 : 2.3, widest * Math.sqrt(value / most)),
    );
    const pen = blank(this.back, this.width, this.height);
    Object.assign(pen, { fillStyle: theme.paper, strokeStyle: theme.faded, lineWidth: 0.8 });
    pen.fillRect(0, 0, this.width, this.height);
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
      if (colourOf(node) !== last)
        [pen.fillStyle, last, covered] = [colourOf(node), colourOf(node), -1];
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
        const inside = Array.from(
          xs,
          (x, node) => between(x, from[0], at[0]) && between(ys[node], from[1], at[1]),
        );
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
    const pen = blank(this.front, this.width, this.height);
    this.dots(pen, marked(mask), (node) => this.spec.colours[node]);
    pen.font = this.app.font(11);
    pen.fillStyle = this.spec.theme.ink;
    pen.textBaseline = "middle";
    this.named = [...this.nameForks(pen, mask), ...this.nameTips(pen, mask)];
  }

  /** Name the main branches, and then the selected forks, wherever a name touches no other. */
  nameForks(pen, mask) {
    const { children, depth, written, names, theme } = this.spec;
    const wanted = marked(
      written.map((is, node) => is && children[node].length && (depth[node] <= 1 || mask[node])),
    );
    const taken = [];
    pen.textAlign = "left";
    for (const node of wanted.sort((a, b) => depth[a] - depth[b]).slice(0, 60)) {
      const text = fitted(pen, names[node], 140);
      const { width } = pen.measureText(text);
      const reach = this.radii[node] + 3;
      const isFree = (left) =>
        left >= 0 &&
        left + width <= this.width &&
        taken.every(
          (other) =>
            other.level !== depth[node] || left > other.right + 4 || left + width < other.left - 4,
        );
      const left = [this.xs[node] + reach, this.xs[node] - reach - width].find(isFree);
      if (left === undefined || taken.length === MOST_NAMED) continue;
      writeWithHalo(pen, text, left, this.ys[node] - 4, theme.paper);
      taken.push({ node, level: depth[node], left, right: left + width });
    }
    return taken.map(({ node }) => node);
  }

  /** Name all tips if they have room, and else the selected ones if those are few. */
  nameTips(pen, mask) {
    const { children, written, names } = this.spec;
    const tips = marked(
      written.map((is, node) => is && !children[node].length && (this.namesEveryTip || mask[node])),
    );
    if (!this.namesEveryTip && tips.length > MOST_NAMED) return [];
    const places = spread(
      tips.map((node) => this.xs[node]),
      LINE - 1,
      LINE / 2,
      this.width - LINE / 2,
    );
    pen.textAlign = "right";
    pen.strokeStyle = this.spec.theme.ink;
    pen.lineWidth = 0.5;
    tips.forEach((node, i) => {
      const top = this.ys[node] + this.radii[node] + (this.namesEveryTip ? 3 : 10);
      pen.globalAlpha = mask[node] ? 1 : 0.5;
      writeUpwards(pen, fitted(pen, names[node], this.height - top - 2), places[i], top);
      if (this.namesEveryTip) return;
      pen.beginPath();
      pen.moveTo(this.xs[node], top - 9);
      pen.lineTo(places[i], top - 2);
      pen.stroke();
    });
    return tips;
  }

  type({ key }) {
    const { parent, children, depth } = this.spec;
    const level = marked(depth.map((own) => +(own === depth[this.cursor])));
    const along = (way) => level[clamp(level.indexOf(this.cursor) + way, 0, level.length - 1)];
    const moves = {
      ArrowUp: parent[this.cursor],
      ArrowDown: children[this.cursor][0],
      ArrowLeft: along(-1),
      ArrowRight: along(1),
    };
    if (key === " " || key === "Enter") this.app.view.toggle(this.cursor);
    else if (!(key in moves)) return false;
    if (moves[key] >= 0) this.cursor = moves[key];
    this.app.hover(this.cursor, eventAt(this.top, this.xs[this.cursor], this.ys[this.cursor]));
    return true;
  }

  overlay(hovered) {
    const { ink } = this.app.spec.theme;
    const pen = Object.assign(blank(this.top, this.width, this.height), {
      strokeStyle: ink,
      fillStyle: ink,
      lineWidth: 1.5,
    });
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
