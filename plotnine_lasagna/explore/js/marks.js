// The plot's stock layers on a pane: points, text, lines and rectangles.
import { clamp } from "./dom.js";

const FAR = 1e5; // pixels; it stands in for infinity

/** @param {import("./spec").MarkStyle} style */
function dress(pen, style) {
  const { colour, fill, width, dashes } = style;
  pen.strokeStyle = colour ?? "transparent";
  pen.fillStyle = fill ?? "transparent";
  pen.lineWidth = width || 0.001;
  pen.setLineDash(dashes.map((length) => length * width));
}

function drawPoint(pen, style, x, y) {
  pen.beginPath();
  for (const outline of style.outlines) {
    outline.forEach(([dx, dy], i) => (i ? pen.lineTo(x + dx, y - dy) : pen.moveTo(x + dx, y - dy)));
  }
  pen.fill();
  pen.stroke();
}

function drawLine(pen, style, x0, y0, x1, y1) {
  pen.beginPath();
  pen.moveTo(x0, y0);
  pen.lineTo(x1, y1);
  for (const turn of style.arrow ? [-0.5, 0.5] : []) {
    const angle = Math.atan2(y0 - y1, x0 - x1) + turn;
    pen.moveTo(x1, y1);
    pen.lineTo(x1 + 7 * Math.cos(angle), y1 + 7 * Math.sin(angle));
  }
  pen.stroke();
}

function drawBox(pen, _, x0, y0, x1, y1) {
  pen.fillRect(x0, y0, x1 - x0, y1 - y0);
  pen.strokeRect(x0, y0, x1 - x0, y1 - y0);
}

function drawText(pen, style, x, y, text, font) {
  pen.save();
  pen.translate(x, y);
  pen.rotate((-style.angle * Math.PI) / 180);
  pen.font = font;
  pen.fillStyle = style.colour;
  pen.textAlign = ["left", "right"].includes(style.ha) ? style.ha : "center";
  pen.textBaseline = ["top", "bottom"].includes(style.va) ? style.va : "middle";
  text.split("\n").forEach((line, i) => pen.fillText(line, 0, 1.2 * i * style.size));
  pen.restore();
}

const DRAW = { point: drawPoint, line: drawLine, box: drawBox };

/** Draw the key of a style, in a square of some size. */
export function drawKey(pen, kind, style, size) {
  dress(pen, style);
  if (kind === "point") drawPoint(pen, style, size / 2, size / 2);
  else if (kind === "box") drawBox(pen, style, 1, 1, size - 1, size - 1);
  else drawLine(pen, style, 0, size / 2, size, size / 2);
}

/** Visit each mark on show: its layer, its style, both its ends in pixels, and its text. */
function eachMark(pane, visit) {
  const { box, rows, spec, view } = pane;
  const { vertical, horizontal } = view.app.state;
  const across = (share) =>
    clamp(box.left + pane.shown.axis.along(clamp(share, -FAR, FAR)), -FAR, FAR);
  pane.own.marks.forEach((marks, number) => {
    // After these sorts there is no row, or no time, at which a mark could lie.
    if ((vertical && marks.rows) || (horizontal && marks.x.some(Number.isFinite))) return;
    const layer = spec.marks[number];
    const down = (end) => {
      if (!marks.rows) return clamp(pane.pixel(1 - marks.y[end] / rows.extent), -FAR, FAR);
      const place = rows.place[marks.rows[end]];
      return pane.pixel(rows.top[place] + marks.y[end] * (rows.bottom[place] - rows.top[place]));
    };
    for (let i = 0; i < marks.style.length; i++) {
      const [y0, y1] = [down(2 * i), down(2 * i + 1)];
      const isInView =
        Math.max(y0, y1) > box.head - 20 && Math.min(y0, y1) < box.head + box.height + 20;
      if (isInView)
        visit(
          layer,
          layer.styles[marks.style[i]],
          [across(marks.x[2 * i]), y0, across(marks.x[2 * i + 1]), y1],
          marks.labels?.[i],
        );
    }
  });
}

export function drawMarks(pen, pane) {
  const { box, view } = pane;
  pen.save();
  pen.beginPath();
  pen.rect(box.left, box.head, box.width, box.height);
  pen.clip();
  let dressed = null;
  eachMark(pane, ({ kind }, style, ends, text) => {
    if (style !== dressed) dress(pen, (dressed = style));
    if (kind === "text") drawText(pen, style, ends[0], ends[1], text, view.app.font(style.size));
    else DRAW[kind](pen, style, ...ends);
  });
  pen.restore();
}

/** Return the names of the points near a pixel. */
export function aboutMarks(pane, x, y) {
  const names = [];
  eachMark(pane, ({ kind, title }, { name }, [across, down]) => {
    if (kind === "point" && name && Math.hypot(across - x, down - y) < 7)
      names.push(`${title}: ${name}`);
  });
  return names.slice(0, 4);
}
