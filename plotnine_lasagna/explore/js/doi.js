// The tree and sankey views: a click moves the focus, and the tree folds around it.
import { drawLabels, drawLines, drawRibbons, note } from "./branches.js";
import { focusCall } from "./calls.js";
import { caption, largest, marked, readable } from "./data.js";
import { blank, clamp, element, eventAt, gestures, takeKeys } from "./dom.js";
import { interest, pathsTo, towards, unfold } from "./interest.js";
import { countTips, outline, stack, total } from "./outline.js";
import { matches } from "./selection.js";

const KEYS =
  "Tree. Up and down choose a node, and left its parent. Enter moves the focus there, and Shift adds one.";
const DURATION = 450;

export class DoiView {
  constructor(app, stage) {
    /** @type {import("./spec").TreeSpec} */
    const spec = app.spec;
    this.app = app;
    this.items = [];
    this.tips = countTips(spec);
    this.rows = spec.rows ?? (spec.view === "doi" ? 34 : 26);
    const frame = element(stage, "div", "pane");
    this.canvas = element(frame, "canvas");
    this.top = element(frame, "canvas", "tree");
    this.cursor = "0"; // the key of an item
    takeKeys(this.top, KEYS, (event) => this.type(event));
    this.top.addEventListener("blur", () => app.hover(-1));
    app.hint.textContent = "Click a node to focus on it, with Shift to keep the other foci.";
    gestures(this.top, {
      press: (at, { shiftKey }) => ({
        click: () => this.refocus(this.items[this.find(at)], shiftKey),
      }),
      hover: (at, event) => {
        this.top.style.cursor = this.find(at) < 0 ? "default" : "pointer";
        app.hover(this.find(at), event);
      },
      leave: () => app.hover(-1),
    });
  }

  static start({ focus, search, picked }) {
    return { focus, search, picked };
  }

  clear() {
    return { focus: [0], search: "", picked: null };
  }

  refocus(item, adding) {
    if (!item) return;
    this.app.hover(-1);
    this.app.commit({ focus: [...new Set([...(adding ? this.app.state.focus : []), item.node])] });
  }

  type({ key, shiftKey }) {
    const find = () =>
      Math.max(
        0,
        this.items.findIndex((item) => item.key === this.cursor),
      );
    const item = this.items[find()];
    const next = (way) => this.items[clamp(find() + way, 0, this.items.length - 1)];
    const moves = {
      ArrowUp: next(-1),
      ArrowDown: next(1),
      ArrowLeft: item.above,
      ArrowRight: item.below[0],
    };
    if (key === "Enter" || key === " ") this.refocus(item, shiftKey);
    else if (!(key in moves)) return false;
    this.cursor = (moves[key] ?? item).key;
    const { to } = this.items[find()];
    this.app.hover(find(), eventAt(this.top, to.x, to.y));
    return true;
  }

  table() {
    const { spec, mask } = this.app;
    return [
      ["node", "name", "value"],
      ...marked(mask).map((node) => [spec.ids[node], spec.names[node], this.value[node]]),
    ];
  }

  find([x, y]) {
    let [best, least] = [-1, Infinity];
    this.items.forEach(({ now, span }, i) => {
      const gap = Math.abs(now.y - y);
      const near = x >= span[0] && x <= span[1] && gap <= Math.max(8, now.size / 2);
      if (near && gap < least) [best, least] = [i, gap];
    });
    return best;
  }

  select() {
    const { spec, state } = this.app;
    return pathsTo(spec, [...marked(matches(spec, state.search)), ...(state.picked ?? [])]);
  }

  call() {
    return focusCall(this.app.spec, this.app.state, this.rows);
  }

  summary() {
    const { spec, state } = this.app;
    const found = marked(matches(spec, state.search)).length;
    const [hits, shown, all] = [found, total(this.shown), spec.count].map((n) =>
      n.toLocaleString("en"),
    );
    return `${state.search ? `${hits} found, ` : ""}${shown} of ${all} nodes shown`;
  }

  caption(index) {
    const { spec } = this.app;
    const item = this.items[index];
    const groups = spec.view === "sankey" ? spec.groups : [];
    const parts = groups.map(({ name }, group) => `${name}: ${readable(item.parts[group])}`);
    return [
      item.rest ? note(item) : caption(spec, item.node),
      readable(total(item.parts)),
      ...parts,
    ].join("\n");
  }

  layout(width, height) {
    this.height = height - 8;
    const { spec, state } = this.app;
    const { parts } = spec.panels[state.panel];
    const groups = parts.length / spec.count;
    this.partsOf = (node) => parts.subarray(node * groups, (node + 1) * groups);
    this.value = Float64Array.from(spec.ids, (_, node) => total(this.partsOf(node)));
    this.width = width;
  }

  fold() {
    const { spec, state, mask } = this.app;
    this.interest = interest(spec, state.focus);
    const least = spec.min_interest ?? -Infinity;
    const sought = mask.map((wanted, node) => wanted && this.interest[node] >= least);
    const opened = interest(spec, towards(spec, state.focus, sought, this.value, this.rows));
    const doi = this.interest.map((own, node) => (own >= least ? opened[node] : own));
    this.shown = unfold(spec, doi, this.value, mask, this.rows, least);
    const items = outline(spec, this.shown, this.value, this.tips);
    const choosing = Boolean(state.search || state.picked);
    const plain = spec.colours.every(
      (colour) => colour === spec.theme.ink || colour === spec.theme.accent,
    );
    for (const item of items) {
      const { members, node, rest } = item;
      const weight = (member) =>
        spec.how === "mean" && rest ? this.tips[member] / item.hidden : 1;
      item.parts = this.partsOf(node).map((_, group) =>
        total(members.map((each) => this.partsOf(each)[group] * weight(each))),
      );
      item.lit = !choosing || members.some((member) => mask[member]);
      const own = plain
        ? spec.theme[choosing ? "accent" : "ink"]
        : spec.colours[rest ? item.above.node : node];
      item.colour = item.lit ? own : spec.theme.faded;
      item.name = rest ? "" : spec.names[node];
      item.focused = !rest && state.focus.includes(node);
    }
    return items;
  }

  place(items, pen) {
    const { spec } = this.app;
    const { width } = this;
    const amount = (item) => Math.abs(total(item.parts));
    const most = largest(items.map(amount)) || 1;
    const widest = spec.how === "mean" ? 1.2 : Math.max(0.4 * items.length, 7);
    const thick = (item) => (spec.view === "sankey" ? (widest * amount(item)) / most : 0);
    const rows = stack(items, (item) => Math.max(thick(item) + 0.35, 1));
    const pitch = Math.min(45, this.height / (rows + 1));
    this.fontSize = Math.min(12, 0.95 * pitch);
    pen.font = this.app.font(this.fontSize, "bold");
    const measure = (text) => pen.measureText(text).width;
    const left = Math.min(measure(items[0].name), 0.15 * width) + 30;
    let step = width;
    for (const item of items) {
      item.noteWidth = item.hidden ? measure(note(item)) : 0;
      const needs = Math.min(measure(item.name) + item.noteWidth, 0.3 * width) + 30;
      if (!item.below.length)
        step = Math.min(step, (width - left - needs) / Math.max(item.depth, 1));
    }
    for (const item of items) {
      const x = left + item.depth * step;
      const disc = Math.max(3.5, (spec.how === "mean" ? 13 : 22) * Math.sqrt(amount(item) / most));
      const size = spec.view === "sankey" ? thick(item) * pitch : disc;
      item.to = { x, y: this.height / 2 + (item.row - rows / 2) * pitch, size, alpha: 1 };
      item.room = (item.below.length ? (item.above ? step : left) : width - x) - 6;
      let before = 0;
      for (const child of item.below) {
        child.offset = before / (amount(item) || 1);
        before += amount(child);
      }
    }
  }

  /** New items grow out of their parents, and folded ones shrink into theirs. */
  draw() {
    const old = new Map(this.items.map((item) => [item.key, item]));
    const items = this.fold();
    this.place(items, this.canvas.getContext("2d"));
    const kept = new Map(items.map((item) => [item.key, item]));
    for (const item of items) {
      item.from = old.get(item.key)?.now ?? {
        ...(item.above ? item.above.from : item.to),
        size: 0,
        alpha: 0,
      };
    }
    const leaving = this.items.filter((item) => !kept.has(item.key));
    for (const item of leaving) {
      item.above = kept.get(item.above.key) ?? item.above;
      Object.assign(item, { from: item.now, to: { ...item.above.to, size: 0, alpha: 0 } });
    }
    const still = !old.size || matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.items = items;
    cancelAnimationFrame(this.frame);
    const start = performance.now();
    const step = () => {
      const done = still ? 1 : Math.min(1, (performance.now() - start) / DURATION);
      this.paint(done < 1 ? [...items, ...leaving] : items, done * done * (3 - 2 * done));
      this.frame = done < 1 ? requestAnimationFrame(step) : null;
    };
    step();
  }

  paint(items, share) {
    const { spec } = this.app;
    for (const item of items) {
      const between = ([name, end]) => [name, item.from[name] + (end - item.from[name]) * share];
      item.now = Object.fromEntries(Object.entries(item.to).map(between));
    }
    const pen = blank(this.canvas, this.width, this.height);
    pen.fillStyle = spec.theme.paper;
    pen.fillRect(0, 0, this.width, this.height);
    (spec.view === "doi" ? drawLines : drawRibbons)(pen, items, spec);
    drawLabels(pen, items, this.app, this.fontSize);
  }

  overlay(hovered) {
    const pen = blank(this.top, this.width, this.height);
    const item = this.items[hovered];
    if (!item || this.frame) return;
    Object.assign(pen, { fillStyle: this.app.spec.theme.accent, globalAlpha: 0.18 });
    pen.fillRect(item.span[0], item.now.y - 9, item.span[1] - item.span[0] + 3, 18);
  }
}
