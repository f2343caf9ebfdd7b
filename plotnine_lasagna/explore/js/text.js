// Text on a canvas: cutting it to fit, and writing it where it touches no other.

export const LINE = 12; // pixels that a line of small type needs

/** Return a text, or as much of it as fits. */
export function fitted(pen, text, room) {
  let kept = text.slice(0, 200);
  if (kept === text && pen.measureText(text).width <= room) return text;
  while (kept && pen.measureText(`${kept}…`).width > room) kept = kept.slice(0, -1);
  return kept && `${kept}…`;
}

/** Write [pixel, label] pairs under an axis, leaving out those that would touch. */
export function writeTicks(pen, ticks, left, right, y) {
  pen.textAlign = "center";
  let free = -Infinity;
  for (const [x, label] of ticks.sort((a, b) => a[0] - b[0])) {
    const half = pen.measureText(label).width / 2;
    const centre = Math.max(half, left + half - 3, Math.min(left + x, right - half));
    if (centre - half < free) continue;
    pen.fillRect(Math.round(left + x) - 0.5, y, 1, 4);
    pen.fillText(label, centre, y + 12);
    free = centre + half + 10;
  }
}

/** Write a text that runs up the page. */
export function writeUpwards(pen, text, x, y) {
  pen.save();
  pen.translate(x, y);
  pen.rotate(-Math.PI / 2);
  pen.fillText(text, 0, 0);
  pen.restore();
}

/** Write a text with a rim of another colour, so that it can be read over anything. */
export function writeWithHalo(pen, text, x, y, halo) {
  pen.save();
  pen.strokeStyle = halo;
  pen.lineWidth = 3;
  pen.lineJoin = "round";
  pen.strokeText(text, x, y);
  pen.restore();
  pen.fillText(text, x, y);
}

/** Move some rising places apart, until each has `room` and all lie from `low` to `high`. */
export function spread(places, room, low, high) {
  const moved = [];
  for (const place of places) moved.push(Math.max(place, (moved.at(-1) ?? low - room) + room));
  for (let i = moved.length - 1, limit = high; i >= 0; limit = moved[i--] - room) {
    moved[i] = Math.min(moved[i], limit);
  }
  return moved;
}
