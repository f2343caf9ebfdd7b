// What is written and drawn round a pane's cells: axes, names, titles, the tree and the selection.
import { drawBands } from "./bands.js";
import { counted } from "./data.js";
import { blank } from "./dom.js";
import { drawMarks } from "./marks.js";
import { FOOT, STRIP } from "./pane.js";
import { fitted, LINE, writeTicks, writeUpwards } from "./text.js";

export const TITLE = 18; // pixels of width, for the title of the rows' axis

/** Tick each column if they are named or few, and else the scale. */
export function timeTicks(body, axis) {
  const few = body.width * (axis.window[1] - axis.window[0]) <= 14;
  const inside = ([pixel]) => pixel >= 0 && pixel <= axis.length;
  if (body.named || few) {
    const labels = Array.from(body.left, (_, i) => body.when(i, axis));
    const areYears = axis.scale.kind === "date" && labels.every((text) => text.endsWith("-01-01"));
    const ticks = labels.map((text, i) => [
      axis.along((body.left[i] + body.right[i]) / 2),
      areYears ? text.slice(0, -6) : text,
    ]);
    return ticks.filter(inside);
  }
  return (
    axis.scale.items?.map((item, i) => [axis.pixel(i + 1), item]).filter(inside) ?? axis.ticks()
  );
}

export function drawGuides(pane) {
  const { box, spec, view, own } = pane;
  const { state } = view.app;
  const pen = blank(pane.guides, box.outer, box.tall);
  const floor = box.head + box.height + box.under;
  drawMarks(pen, pane);
  Object.assign(pen, {
    font: view.app.font(11),
    fillStyle: spec.theme.text,
    textBaseline: "middle",
  });
  writeTicks(pen, timeTicks(pane.shown.body, pane.shown.axis), box.left, box.outer, floor);
  if (box.titles) writeBlocks(pen, pane);
  const isNamed = box.names && writeRows(pen, pane);
  if (!state.vertical) {
    if (box.strips) writeStrips(pen, pane);
    if (box.tree) drawTree(pen, pane);
    if (state.picked.length && !state.only) veil(pen, pane);
    outlineOpened(pen, pane);
  }
  drawBands(pen, pane);
  Object.assign(pen, { font: view.app.font(13), fillStyle: spec.theme.text, textAlign: "center" });
  if (box.names) {
    const side = spec.labels.y ?? (isNamed ? spec.idName : spec.labels.count);
    writeUpwards(
      pen,
      fitted(pen, side, box.height),
      box.tree + TITLE / 2,
      box.head + box.height / 2,
    );
  }
  const middle = box.left + box.width / 2;
  const title = spec.axis === "sorted" && !own.oneAxis ? "rank of column" : spec.labels.x;
  pen.fillText(
    fitted(pen, state.horizontal ? spec.labels.spent : title, box.width),
    middle,
    floor + 30,
  );
  pen.font = view.app.font(13, "bold");
  if (box.head > LINE) pen.fillText(fitted(pen, own.title, box.width), middle, box.head / 2);
}

/** Return the top and bottom pixel of some places, as far as they are on show. */
export function spanOf(pane, first, last) {
  const { head, height } = pane.box;
  return [
    Math.max(head, pane.pixel(pane.rows.top[first])),
    Math.min(head + height, pane.pixel(pane.rows.bottom[last])),
  ];
}

function writeBlocks(pen, pane) {
  const x = pane.box.left + pane.box.width + 4;
  pen.textAlign = "left";
  let free = -Infinity;
  for (const { first, last, title } of pane.rows.blocks) {
    const [top, bottom] = spanOf(pane, first, last);
    if (bottom <= top || !title) continue;
    pen.fillRect(x, top, 2, bottom - top);
    const lines = [title, `n = ${counted(last - first + 1)}`].slice(
      0,
      bottom - top > 2.2 * LINE ? 2 : 1,
    );
    const y = Math.max(LINE / 2, (top + bottom - LINE * (lines.length - 1)) / 2);
    if (y < free) continue;
    lines.forEach((line, i) =>
      pen.fillText(fitted(pen, line, pane.box.titles - 10), x + 6, y + LINE * i),
    );
    free = y + LINE * lines.length;
  }
}

/** Name the rows if all have room. If not, name those that were sought or opened, among counts. Tell which. */
function writeRows(pen, pane) {
  const { box, spec, view, rows, group } = pane;
  const [first, last] = [
    pane.placeAt(box.head),
    Math.min(pane.placeAt(box.head + box.height), rows.order.length - 1),
  ];
  if (last < 0) return false;
  const [right, taken] = [box.tree + box.names - 5, []];
  const write = (text, y, strong) => {
    const outside = y < box.head - 0.5 || y > box.head + box.height + 0.5;
    if (outside || taken.some((other) => Math.abs(other - y) < LINE - 1.5)) return;
    Object.assign(pen, { font: view.app.font(11, strong ? "bold" : "normal"), textAlign: "right" });
    pen.fillText(fitted(pen, text, box.names - TITLE - 7), right, Math.max(y, LINE / 2));
    taken.push(y);
  };
  const middle = (i) => pane.pixel((rows.top[i] + rows.bottom[i]) / 2);
  const { vertical } = view.app.state;
  for (const subject of vertical ? [] : [view.opened, ...view.found.slice(0, 500)]) {
    const place = rows.place[group.rowOf[subject]];
    if (!(place >= first && place <= last)) continue;
    pen.fillRect(right + 1, middle(place) - 1, 4, 2);
    if (spec.ids) write(spec.ids[subject], middle(place), true);
  }
  if (spec.ids && !vertical && (last - first) * (LINE - 1) <= middle(last) - middle(first) + 1) {
    for (let i = first; i <= last; i++) write(spec.ids[group.subjects[rows.order[i]]], middle(i));
    return true;
  }
  if (spec.ids && spec.calendar && !vertical && !view.app.state.steps.length) {
    const every = Math.ceil(((last - first) * 3 * LINE) / box.height);
    for (let i = first - (first % every); i <= last; i += every)
      write(spec.ids[group.subjects[rows.order[i]]], middle(i));
    return true;
  }
  const rough =
    ((pane.window[1] - pane.window[0]) * rows.extent * (rows.blocks.length > 1 ? 22 : 60)) /
    box.height;
  const step = [1, 2, 5, 10]
    .map((each) => each * 10 ** Math.floor(Math.log10(rough)))
    .find((each) => each >= rough);
  pen.globalAlpha = 0.6;
  for (const block of rows.blocks) {
    const [top, bottom] = spanOf(pane, block.first, block.last);
    const height = (pixel) => (rows.bottom[block.last] - pane.share(pixel)) * rows.extent;
    if (bottom <= top || height(top) < step) continue; // a zero alone says nothing
    for (
      let i = Math.max(0, Math.ceil(height(bottom) / step - 1e-9));
      i * step <= height(top) + 1e-9;
      i++
    ) {
      write(
        counted(+(i * step).toPrecision(9)),
        pane.pixel(rows.bottom[block.last] - (i * step) / rows.extent),
      );
    }
  }
  pen.globalAlpha = 1;
  return false;
}

function writeStrips(pen, { box, strips, view }) {
  pen.font = view.app.font(10);
  pen.textAlign = "right";
  strips.forEach(({ palette }, i) => {
    const title = fitted(pen, palette.title, FOOT - 3);
    writeUpwards(pen, title, box.left - box.strips + (i + 0.4) * STRIP, box.head + box.height + 3);
  });
}

/** Visit each branch on show: the x of it and of its parent, its y, its bar's ends and its places. */
export function eachBranch(pane, visit) {
  const { branches } = pane.group;
  const { top, bottom } = pane.rows;
  let tallest = 0;
  for (let i = 0; i < branches.length; i += 7) tallest = Math.max(tallest, branches[i]);
  const x = (height) => 2 + (pane.box.tree - 5) * (1 - height / (tallest || 1));
  const y = (place) => {
    const [a, b] = [Math.floor(place), Math.ceil(place)];
    return pane.pixel(
      ((top[a] + bottom[a]) * (1 - place + a) + (top[b] + bottom[b]) * (place - a)) / 2,
    );
  };
  const [first, last] = [
    pane.placeAt(pane.box.head),
    pane.placeAt(pane.box.head + pane.box.height),
  ];
  for (let i = 0; i < branches.length; i += 7) {
    if (branches[i + 6] < first || branches[i + 5] > last) continue;
    const own = x(branches[i]);
    visit(
      own,
      Number.isNaN(branches[i + 1]) ? own : x(branches[i + 1]),
      y(branches[i + 2]),
      y(branches[i + 3]),
      y(branches[i + 4]),
      branches[i + 5],
      branches[i + 6],
    );
  }
}

function drawTree(pen, pane) {
  const { head, height } = pane.box;
  const inside = (y) => Math.min(head + height, Math.max(head, y));
  const drawn = new Map(); // twigs that share a line of pixels are drawn as one
  eachBranch(pane, (x, parent, y, from, to) => {
    if (to - from > 0.5) pen.fillRect(x - 0.4, inside(from), 0.8, inside(to) - inside(from));
    const [low, high] = drawn.get(Math.round(y)) ?? [Infinity, -Infinity];
    if (y !== inside(y)) return;
    if (to - from > 2) pen.fillRect(parent, y - 0.4, x - parent, 0.8);
    else drawn.set(Math.round(y), [Math.min(low, parent), Math.max(high, x)]);
  });
  for (const [y, [low, high]] of drawn) pen.fillRect(low, y - 0.4, high - low, 0.8);
}

function outlineOpened(pen, pane) {
  const place = pane.rows.place[pane.group.rowOf[pane.view.opened]];
  const [top, bottom] = spanOf(pane, place, place);
  if (!(place >= 0) || bottom < top) return;
  Object.assign(pen, { strokeStyle: pane.spec.theme.text, lineWidth: 1.5 }).strokeRect(
    pane.box.left,
    top - 1,
    pane.box.width,
    bottom - top + 2,
  );
}

/** Fade the lines of pixels that hold no selected row, and mark those that do. */
function veil(pen, pane) {
  const { box, rows, group, spec, view } = pane;
  const marks = new Uint8Array(box.height);
  for (
    let i = pane.placeAt(box.head), last = pane.placeAt(box.head + box.height);
    i <= last && i < rows.order.length;
    i++
  ) {
    const subject = group.subjects[rows.order[i]];
    if (!view.app.mask[subject] && subject !== view.opened) continue;
    const [top, bottom] = spanOf(pane, i, i).map((y) => Math.round(y - box.head));
    marks.fill(1, Math.min(top, box.height - 1), Math.max(bottom, top + 1));
  }
  for (let y = 0, end = 1; y < box.height; y = end++) {
    while (end < box.height && marks[end] === marks[y]) end++;
    Object.assign(pen, {
      fillStyle: marks[y] ? spec.theme.accent : spec.theme.page,
      globalAlpha: marks[y] ? 1 : 0.62,
    });
    pen.fillRect(box.left - (marks[y] ? 3 : 0), box.head + y, marks[y] ? 3 : box.width, end - y);
  }
  pen.globalAlpha = 1;
}
