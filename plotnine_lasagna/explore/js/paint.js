// Cells into pixels. Each pixel is the blend, by area, of all that it covers.
import { firstWhere } from "./data.js";

const CRISP = 3; // pixels; larger cells get whole ones, and smaller ones keep their true area
const FADED = 0.13; // what is left of a colour when another is emphasised
const PARTS = 512; // of each side of a pixel, which rows or columns share
const SHIFT = 2 * Math.log2(PARTS);
const HALF = 1 << (SHIFT - 1);
const FIELD = 256 * PARTS;
const LANES = 12; // slices of a row, which two, three or four lanes share evenly

export const rgb = (hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16));

/** A float holds three whole numbers side by side, so that one sum does for all channels. */
const packed = (red, green, blue) =>
  (Math.round(red) * FIELD + Math.round(green)) * FIELD + Math.round(blue);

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
      own.copyWithin(3 * Number(shade), 3 * state, 3 * state + 3);
    }
    return own;
  });
  const blended = sets.length
    ? plain.map((_, i) => slices.reduce((sum, own) => sum + own[i], 0) / LANES)
    : plain;
  const pack = (table) =>
    Float64Array.from({ length: table.length / 3 }, (_, i) =>
      packed(...table.subarray(3 * i, 3 * i + 3)),
    );
  return {
    blended,
    slices,
    paper,
    packs: new Map([blended, ...slices].map((table) => [table, pack(table)])),
  };
}

/** Change a line's colour from a place on, which may lie inside a pixel. */
function step(steps, place, red, green, blue) {
  const at = 3 * (place | 0);
  const late = place - (place | 0);
  steps[at] += red - red * late;
  steps[at + 1] += green - green * late;
  steps[at + 2] += blue - blue * late;
  steps[at + 3] += red * late;
  steps[at + 4] += green * late;
  steps[at + 5] += blue * late;
}

/** A line of pixels, held as differences so that a stretch of any length costs the same. */
class Line {
  constructor(length, paper) {
    this.length = length;
    this.paper = paper;
    this.steps = new Float64Array(3 * (length + 2));
  }

  add(from, to, table, at, share) {
    const { steps, length } = this;
    if (to <= 0 || from >= length) return;
    const a = from < 0 ? 0 : from;
    const b = to > length ? length : to;
    const red = table[at] * share;
    const green = table[at + 1] * share;
    const blue = table[at + 2] * share;
    step(steps, a, red, green, blue);
    step(steps, b, -red, -green, -blue);
  }

  /** Write the pixels, `stride` bytes apart, and start again. */
  write(pixels, start, stride) {
    const { steps, length } = this;
    let red = this.paper[0] + 0.5;
    let green = this.paper[1] + 0.5;
    let blue = this.paper[2] + 0.5;
    for (let i = 0, at = start; i < 3 * length; i += 3, at += stride) {
      pixels[at] = (red += steps[i]) | 0;
      pixels[at + 1] = (green += steps[i + 1]) | 0;
      pixels[at + 2] = (blue += steps[i + 2]) | 0;
      pixels[at + 3] = 255;
    }
    steps.fill(0);
  }
}

/** Return the first visible column of a grid, and the edges of all such in pixels. */
function columnsIn({ left, right }, [low, high], width) {
  const shows = (edge, column) => edge < high && right[column] > low;
  const [first, end] = [Math.max(0, left.findIndex(shows)), left.findLastIndex(shows) + 1];
  const edges = (all) =>
    Float64Array.from(all.slice(first, end), (edge) => {
      const pixel = ((edge - low) * width) / (high - low);
      return (end - first) * CRISP <= width ? Math.round(pixel) : pixel;
    });
  return { first, from: edges(left), to: edges(right) };
}

/** Add two rows of a grid to the sums of its columns, which is much quicker than one at a time. */
function addRows(sums, shades, colours, one, oneParts, other, otherParts) {
  for (let i = 0, n = sums.length; i < n; i++)
    sums[i] += colours[shades[one + i]] * oneParts + colours[shades[other + i]] * otherParts;
}

/** List for each pixel the columns that it covers, and how many of its parts each has. */
function coverage(from, to, width) {
  const lists = Array.from({ length: width }, () => []);
  from.forEach((left, column) => {
    for (let x = Math.max(0, Math.floor(left)); x < Math.min(width, to[column]); x++) {
      const parts =
        Math.round(Math.min(x + 1, to[column]) * PARTS) - Math.round(Math.max(x, left) * PARTS);
      if (parts) lists[x].push(3 * column, parts);
    }
  });
  let end = 0;
  return {
    pairs: Int32Array.from(lists.flat()),
    ends: Int32Array.from(lists, (list) => (end += list.length)),
  };
}

/** Turn the sums of columns into a line of pixels, and empty them. */
function writeColumns(pixels, start, sums, channels, { pairs, ends }, [red, green, blue]) {
  const paper = packed(red, green, blue) * PARTS;
  const opaque = red | (green << 8) | (blue << 16) | (255 << 24);
  for (let i = 0; i < sums.length; i++) {
    const upper = Math.floor((sums[i] + paper) * (1 / FIELD));
    const top = (upper * (1 / FIELD)) | 0;
    channels[3 * i] = top - red * PARTS;
    channels[3 * i + 1] = upper - top * FIELD - green * PARTS;
    channels[3 * i + 2] = sums[i] + paper - upper * FIELD - blue * PARTS;
    sums[i] = 0;
  }
  for (let x = 0, i = 0, at = start / 4; x < ends.length; x++, at++) {
    let r = HALF;
    let g = HALF;
    let b = HALF;
    for (const end = ends[x]; i < end; i += 2) {
      const from = pairs[i];
      const parts = pairs[i + 1];
      r = (r + Math.imul(channels[from], parts)) | 0;
      g = (g + Math.imul(channels[from + 1], parts)) | 0;
      b = (b + Math.imul(channels[from + 2], parts)) | 0;
    }
    pixels[at] = opaque + (r >> SHIFT) + ((g >> SHIFT) << 8) + ((b >> SHIFT) << 16);
  }
}

/** Return functions that add a row of a grid to a line of pixels, and that write the line. */
function gridPen(body, x, width, { packs, paper }) {
  const { first, from, to } = columnsIn(body, x, width);
  const [sums, channels, covers] = [
    new Float64Array(from.length),
    new Int32Array(3 * from.length),
    coverage(from, to, width),
  ];
  let [covered, waiting] = [0, null];
  const add = (row, table, share) => {
    const parts =
      Math.round(Math.min(1, covered + share) * PARTS) - Math.round(Math.min(1, covered) * PARTS);
    covered += share;
    if (!parts) return;
    const [start, colours] = [row * body.width + first, packs.get(table)];
    if (waiting) addRows(sums, body.shades, colours, waiting.start, waiting.parts, start, parts);
    waiting = waiting ? null : { start, parts, colours }; // rows that share a line share their colours
  };
  const write = (pixels, start) => {
    if (waiting)
      addRows(sums, body.shades, waiting.colours, waiting.start, waiting.parts, waiting.start, 0);
    writeColumns(new Int32Array(pixels.buffer), start, sums, channels, covers, paper);
    [covered, waiting] = [0, null];
  };
  return { add, write };
}

function spellsPen({ offsets, left, right, shades }, [low, high], width, { paper }) {
  const [line, scale] = [new Line(width, paper), width / (high - low)];
  const add = (row, table, share) => {
    for (let i = offsets[row]; i < offsets[row + 1]; i++) {
      const tick = left[i] === right[i] ? 1 : 0;
      line.add(
        (left[i] - low) * scale - tick,
        (right[i] - low) * scale + tick,
        table,
        3 * shades[i],
        share,
      );
    }
  };
  return { add, write: (pixels, start) => line.write(pixels, start, 4) };
}

/** Paint rows. `x` and `y` are the windows on show, and y counts from the top. */
export function paintRows(
  { data, width, height },
  body,
  { order, top, bottom },
  ink,
  x,
  window,
  gap,
) {
  const [y0, y1] = window;
  const pen = (body.offsets ? spellsPen : gridPen)(body, x, width, ink);
  const scale = height / (y1 - y0);
  let first = firstWhere(order.length, (i) => bottom[i] > y0);
  /** @type {any} */
  let before = null; // the row and the colours that alone made the line above
  for (let y = 0; y < height; y++) {
    while (first < order.length && (bottom[first] - y0) * scale < y - 0.5) first++;
    let whole = null;
    for (let i = first; i < order.length && (top[i] - y0) * scale < y + 1.5; i++) {
      let a = (top[i] - y0) * scale;
      let b = (bottom[i] - y0) * scale;
      const tall = b - a >= CRISP;
      if (tall) {
        const margin = b - a >= 2 * CRISP ? (gap * (b - a)) / 2 : 0;
        [a, b] = [Math.round(a + margin), Math.round(b - margin)];
      }
      const share = Math.min(b, y + 1) - Math.max(a, y);
      if (share <= 0) continue;
      const table =
        (tall && ink.slices[Math.floor(((y + 0.5 - a) / (b - a)) * LANES)]) || ink.blended;
      if (tall) whole = before?.i === i && before?.table === table ? before : { i, table };
      if (!tall || whole !== before) pen.add(order[i], table, share);
    }
    if (whole && whole === before)
      data.copyWithin(4 * y * width, 4 * (y - 1) * width, 4 * y * width);
    else pen.write(data, 4 * y * width);
    before = whole;
  }
}

/** Blend a grid's rows into n bands, which then stand in for them at any zoom that could not tell. */
export function bandsOf({ left, right, width, shades }, rows, ink, n) {
  const edges = Float64Array.from({ length: width + 1 }, (_, i) => i / width);
  const image = { data: new Uint8ClampedArray(4 * width * n), width, height: n };
  paintRows(
    image,
    { left: edges.subarray(0, width), right: edges.subarray(1), width, shades },
    rows,
    ink,
    [0, 1],
    [0, 1],
    0,
  );
  const [{ data }, [red, green, blue]] = [image, ink.paper];
  const [colours, own] = [new Float64Array(width * n), new Uint32Array(width * n)];
  for (let i = 0; i < own.length; i++) {
    colours[i] = packed(data[4 * i] - red, data[4 * i + 1] - green, data[4 * i + 2] - blue);
    own[i] = i;
  }
  const levels = Float64Array.from({ length: n + 1 }, (_, i) => i / n);
  const bands = {
    order: own.subarray(0, n),
    top: levels.subarray(0, n),
    bottom: levels.subarray(1),
  };
  return [
    { left, right, width, shades: own },
    bands,
    { ...ink, packs: new Map([[ink.blended, colours]]) },
  ];
}

/** Return a block's weight in each shade, for each column or, with spells, each pixel. */
export function tally(body, { order }, weights, { first, last }, x, width) {
  const { shades, palette } = body;
  const k = palette.firsts.length;
  const slots = new Int32Array(width).fill(-1);
  if (!body.offsets) {
    const { first: start, from, to } = columnsIn(body, x, width);
    // Of columns that share a pixel, the one at its middle stands for all.
    from.forEach((_, i) =>
      slots.fill(i, Math.max(0, Math.round(from[i])), Math.max(0, Math.round(to[i]))),
    );
    const mass = new Float64Array(from.length * k);
    for (let place = first; place <= last; place++) {
      const [base, weight] = [order[place] * body.width + start, weights[order[place]]];
      for (let i = 0; i < from.length; i++) mass[i * k + shades[base + i]] += weight;
    }
    return { mass, slots, k };
  }
  const mass = new Float64Array((width + 1) * k);
  const pixel = (share) =>
    Math.min(width, Math.max(0, Math.round(((share - x[0]) / (x[1] - x[0])) * width)));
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
export function paintStacks(
  { data, width, height },
  tallies,
  { blocks, bottom, extent },
  ink,
  lanes,
  [y0, y1],
) {
  const line = new Line(height, ink.paper);
  const scale = height / (y1 - y0);
  const pixels = new Uint32Array(data.buffer);
  const fresh = Array.from(
    tallies[0].slots,
    (slot, x, slots = tallies[0].slots) => !x || slot !== slots[x - 1],
  );
  for (let x = 0; x < width; x++) {
    if (!fresh[x]) continue;
    blocks.forEach(({ last }, block) =>
      climb(tallies[block], x, (shade, low, high) => {
        const states = lanes[shade] ?? [shade];
        const pixel = (part) =>
          (bottom[last] - (high - ((high - low) * part) / states.length) / extent - y0) * scale;
        states.forEach((state, i) => line.add(pixel(i), pixel(i + 1), ink.blended, 3 * state, 1));
      }),
    );
    line.write(data, 4 * x, 4 * width);
  }
  for (let at = 0; at < pixels.length;)
    for (let x = 0; x < width; x++, at++) if (!fresh[x]) pixels[at] = pixels[at - 1];
}
