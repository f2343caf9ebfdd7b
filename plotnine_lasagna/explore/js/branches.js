// Draw the items of a folded tree: edges or ribbons, nodes, then names.
import { total } from "./outline.js";
import { fitted } from "./text.js";

export function note({ hidden, rest }) {
  if (!hidden) return "";
  const tips = hidden.toLocaleString("en");
  return rest ? `${tips} more` : `(${tips} inside)`;
}

function curve(pen, x0, y0, x1, y1) {
  pen.lineTo(x0, y0);
  pen.bezierCurveTo((x0 + x1) / 2, y0, (x0 + x1) / 2, y1, x1, y1);
}

function edge(pen, item, colour, width, opacity) {
  Object.assign(pen, {
    strokeStyle: colour,
    lineWidth: width,
    globalAlpha: opacity * item.now.alpha,
  });
  pen.beginPath();
  curve(pen, item.above.now.x, item.above.now.y, item.now.x, item.now.y);
  pen.stroke();
}

export function drawLines(pen, items, { theme }) {
  for (const item of items.slice(1).sort((a, b) => a.lit - b.lit)) {
    const width = Math.max(0.8, 0.55 * item.now.size - 0.6);
    // Paper goes underneath, or edges would darken where they overlap.
    edge(pen, item, theme.paper, width, 1);
    edge(pen, item, item.colour, width, item.lit ? 0.45 : 0.8);
  }
  for (const { now, colour } of items) {
    Object.assign(pen, { fillStyle: colour, globalAlpha: now.alpha });
    pen.beginPath();
    pen.arc(now.x, now.y, now.size / 2, 0, 2 * Math.PI);
    pen.fill();
  }
}

export function drawRibbons(pen, items, { theme, groups, how }) {
  for (const item of items.slice(1)) {
    const [from, to] = [item.above.now, item.now];
    if (to.size < 0.5) edge(pen, item, theme.faded, 0.6, 1);
    let start = how === "sum" ? from.y + from.size * (item.offset - 0.5) : from.y - to.size / 2;
    let end = to.y - to.size / 2;
    const whole = total(item.parts) || 1;
    item.parts.forEach((part, group) => {
      const width = (to.size * part) / whole;
      Object.assign(pen, {
        fillStyle: groups[group].colour,
        globalAlpha: to.alpha * (item.lit ? 0.85 : 0.22),
      });
      pen.beginPath();
      curve(pen, from.x, start, to.x, end);
      curve(pen, to.x, (end += width), from.x, (start += width));
      pen.fill();
    });
  }
  for (const { now, colour } of items) {
    Object.assign(pen, { fillStyle: colour, globalAlpha: now.alpha });
    pen.fillRect(now.x - 2, now.y - Math.max(1, now.size / 2), 4, Math.max(2, now.size));
  }
}

/** Write the names, and leave on each item the `span` of pixels that a click may hit. */
export function drawLabels(pen, items, app, size) {
  const { theme, view } = app.spec;
  pen.textBaseline = "middle";
  for (const item of items) {
    const { x, y, alpha } = item.now;
    const reach = (view === "doi" ? item.now.size / 2 : 2) + 4;
    item.span = [x - reach, x + reach];
    const room = item.room - reach - item.noteWidth;
    if (size < 6 || (room < 2 * size && !item.focused)) continue;
    pen.font = app.font(size, item.focused ? "bold" : "normal");
    const text = fitted(pen, item.name, Math.max(room, 3 * size));
    const { width } = pen.measureText(text);
    const left = item.below.length ? x - reach - width : x + reach;
    if (item.below.length) {
      Object.assign(pen, { fillStyle: theme.paper, globalAlpha: 0.75 * alpha });
      pen.fillRect(left - 2, y - size / 2 - 1, width + 4, size + 2);
    }
    Object.assign(pen, { fillStyle: theme.ink, globalAlpha: alpha * (item.lit ? 1 : 0.6) });
    pen.fillText(text, left, y);
    Object.assign(pen, { font: app.font(size), globalAlpha: 0.6 * alpha });
    pen.fillText(note(item), left + width + (text ? 6 : 0), y);
    item.span = [Math.min(left, x - reach), Math.max(left + width + item.noteWidth, x + reach)];
  }
}
