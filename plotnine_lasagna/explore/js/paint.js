// Cells into pixels. Each pixel is the blend, by area, of all that it covers.
import { firstWhere } from "./data.js";

const CRISP = 3; // pixels; larger cells get whole ones, and smaller ones keep their true area
const FADED = 0.13; // what is left of a colour when another is emphasised
const LANES = 12; // slices of a row, which two, three or four lanes share evenly

export const rgb = (hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16));

/** Return each shade's difference from the paper: blended, and for each slice of a row with lanes. */
export function inks({ colours, lanes }, paper, emphasis = []) {
  const plain = new Float32Array((colours.length / 4) * 3);
  const strong = new Set(emphasis);
  for (let shade = 0; shade < colours.length / 4; shade++) {
    const alpha = (colours[4 * shade + 3] / 255) * (strong.size && !strong.has(shade) ? FADED : 1);
    for (let c = 0; c < 3; c++) plain[3 * shade + c] = (colours[4 * shade + c] - paper[c]) * alpha;
  }
  const sets = Object.entries(lanes);
  const slices = Array.from({ length: sets.length ? LANES : 0 }, (_, slice) => {
    const own = plain.slice();
    for (const [shade, states] of sets) {
      const state = states[Math.floor(((slice + 0.5) / LANES) * states.length)];
      own.copyWithin(3 * shade, 3 * state, 3 * state + 3);
    }
    return own;
  });
  const blended = sets.length ? plain.map((_, i) => slices.reduce((sum, own) => sum + own[i], 0) / LANES) : plain;
  return { blended, slices, paper };
}

/** A line of pixels, held as differences so that a stretch of any length costs the same. */
class Line {
  constructor(length, paper) {
    Object.assign(this, { length, paper, steps: new Float64Array(3 * (length + 2)) });
  }

  add(from, to, table, at, share) {
    const { steps, length } = this;
    if (to <= 0 || from >= length) return;
    const a = from < 0 ? 0 : from;
    const b = to > length ? length : to;
    const i = a | 0;
    const j = b | 0;
    for (let c = 0; c < 3; c++) {
      const ink = table[at + c] * share;
      steps[3 * i + c] += ink * (1 - a + i);
      steps[3 * i + 3 + c] += ink * (a - i);
      steps[3 * j + c] -= ink * (1 - b + j);
      steps[3 * j + 3 + c] -= ink * (b - j);
    }
  }

  /** Write the pixels, `stride` bytes apart, and start again. */
  write(pixels, start, stride) {
    const { steps, length } = this;
    let [red, green, blue] = this.paper;
    for (let i = 0, at = start; i < 3 * length; i += 3, at += stride) {
      pixels[at] = red += steps[i];
      pixels[at + 1] = green += steps[i + 1];
      pixels[at + 2] = blue += steps[i + 2];
      pixels[at + 3] = 255;
    }
    steps.fill(0);
  }
}

/** Return the visible columns of a grid, and their edges in pixels. */
function columnsIn({ left, right }, [low, high], width) {
  const scale = width / (high - low);
  const shown = [];
  for (let column = 0; column < left.length; column++) if (right[column] > low && left[column] < high) shown.push(column);
  const edge = (edges) => Float64Array.from(shown, (column) => {
    const pixel = (edges[column] - low) * scale;
    return shown.length * CRISP <= width ? Math.round(pixel) : pixel;
  });
  return { shown: Int32Array.from(shown), from: edge(left), to: edge(right) };
}

/** Return functions that add a row of a grid to a line, and that finish the line. */
function gridPen(body, x, line) {
  const { shades, width } = body;
  const { shown, from, to } = columnsIn(body, x, line.length);
  const sums = new Float64Array(3 * shown.length);
  const add = (row, table, share) => {
    for (let i = 0, base = row * width; i < shown.length; i++) {
      const at = 3 * shades[base + shown[i]];
      sums[3 * i] += table[at] * share;
      sums[3 * i + 1] += table[at + 1] * share;
      sums[3 * i + 2] += table[at + 2] * share;
    }
  };
  const finish = () => {
    for (let i = 0; i < shown.length; i++) line.add(from[i], to[i], sums, 3 * i, 1);
    sums.fill(0);
  };
  return { add, finish };
}

function spellsPen({ offsets, left, right, shades }, [low, high], line) {
  const scale = line.length / (high - low);
  const add = (row, table, share) => {
    for (let i = offsets[row]; i < offsets[row + 1]; i++) {
      const tick = left[i] === right[i] ? 1 : 0;
      line.add((left[i] - low) * scale - tick, (right[i] - low) * scale + tick, table, 3 * shades[i], share);
    }
  };
  return { add, finish() {} };
}

/** Paint rows. `x` and `y` are the windows on show, and y counts from the top. */
export function paintRows({ data, width, height }, body, { order, top, bottom }, ink, x, [y0, y1], gap) {
  const line = new Line(width, ink.paper);
  const pen = (body.offsets ? spellsPen : gridPen)(body, x, line);
  const scale = height / (y1 - y0);
  let first = firstWhere(order.length, (i) => bottom[i] > y0);
  let before = null; // the row and the colours that alone made the line above
  for (let y = 0; y < height; y++) {
    while (first < order.length && (bottom[first] - y0) * scale < y - 1) first++;
    let whole = null;
    for (let i = first; i < order.length && (top[i] - y0) * scale < y + 2; i++) {
      let [a, b] = [(top[i] - y0) * scale, (bottom[i] - y0) * scale];
      const tall = b - a >= CRISP;
      if (tall) {
        const margin = b - a >= 2 * CRISP ? (gap * (b - a)) / 2 : 0;
        [a, b] = [Math.round(a + margin), Math.round(b - margin)];
      }
      const share = Math.min(b, y + 1) - Math.max(a, y);
      if (share <= 0) continue;
      const table = (tall && ink.slices[Math.floor(((y + 0.5 - a) / (b - a)) * LANES)]) || ink.blended;
      if (tall) whole = before?.i === i && before.table === table ? before : { i, table };
      if (!tall || whole !== before) pen.add(order[i], table, share);
    }
    pen.finish();
    line.write(data, 4 * y * width, 4);
    if (whole && whole === before) data.copyWithin(4 * y * width, 4 * (y - 1) * width, 4 * y * width);
    before = whole;
  }
}

/** Return a block's weight in each shade, for each column or, with spells, each pixel. */
export function tally(body, { order }, weights, { first, last }, x, width) {
  const { shades, palette } = body;
  const k = palette.firsts.length;
  const slots = new Int32Array(width).fill(-1);
  if (!body.offsets) {
    const { shown, from, to } = columnsIn(body, x, width);
    // Of columns that share a pixel, the one at its middle stands for all.
    shown.forEach((_, i) => slots.fill(i, Math.max(0, Math.round(from[i])), Math.max(0, Math.round(to[i]))));
    const mass = new Float64Array(shown.length * k);
    for (let place = first; place <= last; place++) {
      const [base, weight] = [order[place] * body.width, weights[order[place]]];
      for (let i = 0; i < shown.length; i++) mass[i * k + shades[base + shown[i]]] += weight;
    }
    return { mass, slots, k };
  }
  const mass = new Float64Array((width + 1) * k);
  const pixel = (share) => Math.min(width, Math.max(0, Math.round(((share - x[0]) / (x[1] - x[0])) * width)));
  for (let place = first; place <= last; place++) {
    const row = order[place];
    for (let i = body.offsets[row]; i < body.offsets[row + 1]; i++) {
      mass[pixel(body.left[i]) * k + shades[i]] += weights[row];
      mass[pixel(body.right[i]) * k + shades[i]] -= weights[row];
    }
  }
  for (let i = k; i < mass.length; i++) mass[i] += mass[i - k];
  return { mass, slots: slots.map((_, i) => i), k };
}

/** Go up one column of a block's stack: missing is lowest, and the first value on top. */
export function climb({ mass, slots, k }, x, visit) {
  for (let shade = k - 2, height = 0; shade >= 0 && slots[x] >= 0; shade--) {
    const weight = mass[slots[x] * k + shade];
    if (weight > 1e-9) visit(shade, height, (height += weight));
  }
}

/** Paint the vertical sort, from each block's tally. */
export function paintStacks({ data, width, height }, tallies, { blocks, bottom, extent }, ink, lanes, [y0, y1]) {
  const line = new Line(height, ink.paper);
  const scale = height / (y1 - y0);
  const pixels = new Uint32Array(data.buffer);
  const fresh = Array.from(tallies[0].slots, (slot, x, slots = tallies[0].slots) => !x || slot !== slots[x - 1]);
  for (let x = 0; x < width; x++) {
    if (!fresh[x]) continue;
    blocks.forEach(({ last }, block) => climb(tallies[block], x, (shade, low, high) => {
      const states = lanes[shade] ?? [shade];
      const pixel = (part) => (bottom[last] - (high - ((high - low) * part) / states.length) / extent - y0) * scale;
      states.forEach((state, i) => line.add(pixel(i), pixel(i + 1), ink.blended, 3 * state, 1));
    }));
    line.write(data, 4 * x, 4 * width);
  }
  for (let at = 0; at < pixels.length; ) for (let x = 0; x < width; x++, at++) if (!fresh[x]) pixels[at] = pixels[at - 1];
}
