// Many lines as counts per pixel. Counts are whole numbers, so a line can be taken out again
// exactly, and a drag only pays for the series that enter or leave the selection.

const FULL = 16; // the count that one line adds to a pixel that it covers
const MOST_COLOURS = 12;

function channels(colours) {
  const pen = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  return colours.map((colour) => {
    pen.clearRect(0, 0, 1, 1);
    pen.fillStyle = colour;
    pen.fillRect(0, 0, 1, 1);
    return [...pen.getImageData(0, 0, 1, 1).data].slice(0, 3);
  });
}

/** Give each series a plane of counts: its colour's, or the nearest of a spread-out few. */
export function planes(colours) {
  const distinct = [...new Set(colours)];
  const rgb = channels(distinct);
  const gaps = rgb.map(() => Infinity);
  const nearest = new Map();
  const palette = [];
  while (palette.length < Math.min(MOST_COLOURS, rgb.length)) {
    const next = rgb[gaps.indexOf(gaps.reduce((a, b) => Math.max(a, b)))];
    rgb.forEach((each, i) => {
      const gap = Math.hypot(...each.map((value, channel) => value - next[channel]));
      if (gap >= gaps[i]) return;
      gaps[i] = gap;
      nearest.set(distinct[i], palette.length);
    });
    palette.push(next);
  }
  return { palette, plane: Uint8Array.from(colours, (colour) => nearest.get(colour)) };
}

/** Add to one column each line's stretch between two shares of its segment. */
function addColumn(steps, base, height, { nodes, offsets, signs }, starts, ends, from, to) {
  const floor = height * FULL;
  for (let i = 0; i < nodes.length; i++) {
    const start = starts[nodes[i]] * FULL;
    const rise = ends[nodes[i]] * FULL - start;
    const middle = start + (rise * (from + to)) / 2;
    const reach = (Math.abs(rise * (to - from)) + FULL) / 2;
    if (!(middle + reach > 0 && middle - reach < floor)) continue; // out of sight, or in a gap
    const top = middle < reach ? 0 : (middle - reach) | 0;
    const bottom = middle + reach > floor ? floor : (middle + reach) | 0;
    const sign = signs[i];
    const upper = base + offsets[i] + (top >> 4);
    const lower = base + offsets[i] + (bottom >> 4);
    steps[upper] += sign * (FULL - (top & 15));
    steps[upper + 1] += sign * (top & 15);
    steps[lower] -= sign * (FULL - (bottom & 15));
    steps[lower + 1] -= sign * (bottom & 15);
  }
}

/** The same in a crowd, to the nearest pixel. */
function addRoughly(steps, base, height, { nodes, offsets, signs }, starts, ends, from, to) {
  for (let i = 0; i < nodes.length; i++) {
    const start = starts[nodes[i]];
    const rise = ends[nodes[i]] - start;
    if (Number.isNaN(rise)) continue;
    // Without branches, which would often be mispredicted.
    const a = (start + rise * from) | 0;
    const b = (start + rise * to) | 0;
    const swap = (a - b) & ((a - b) >> 31);
    steps[base + offsets[i] + within(b + swap, height)] += signs[i] * FULL;
    steps[base + offsets[i] + within(a - swap + 1, height)] -= signs[i] * FULL;
  }
}

function within(y, height) {
  const beyond = (y & ~(y >> 31)) - height;
  return height + (beyond & (beyond >> 31));
}

export class Raster {
  /** `xs` holds the pixel of each time, and `ys` those of all series, one time after another. */
  constructor(xs, ys, width, height, { palette, plane }, rough) {
    this.rough = rough;
    this.everything = null;
    this.xs = xs;
    this.ys = ys;
    this.width = width;
    this.height = height;
    this.palette = palette;
    this.plane = plane;
    this.stride = palette.length * (height + 2);
    // Each column holds differences from the pixel above, so a stretch costs four writes.
    this.steps = new Int32Array(width * this.stride);
    this.mask = new Uint8Array(plane.length);
    this.canvas = new OffscreenCanvas(width, height);
    this.image = new ImageData(width, height);
  }

  /** Reach this selection from the last one, from none or from all, whichever is nearest. */
  show(mask) {
    let [chosen, changed] = [0, 0];
    for (let node = 0; node < mask.length; node++) {
      chosen += mask[node];
      changed += mask[node] ^ this.mask[node];
    }
    const others = this.everything ? mask.length - chosen : Infinity;
    if (Math.min(chosen, others) < changed) {
      if (chosen <= others) this.steps.fill(0);
      else this.steps.set(this.everything);
      this.mask.fill(chosen <= others ? 0 : 1);
    }
    const nodes = [];
    for (let node = 0; node < mask.length; node++)
      if (mask[node] !== this.mask[node]) nodes.push(node);
    this.mask.set(mask);
    this.chosen = chosen;
    if (nodes.length) this.toggle(Int32Array.from(nodes));
    if (chosen === mask.length) this.everything ??= this.steps.slice();
  }

  toggle(nodes) {
    const { xs, ys, width, height, mask, plane } = this;
    const offsets = nodes.map((node) => plane[node] * (height + 2));
    const batch = { nodes, offsets, signs: nodes.map((node) => (mask[node] ? 1 : -1)) };
    const at = (time) => ys.subarray(time * mask.length, (time + 1) * mask.length);
    for (let time = 0; time < xs.length; time++) {
      const next = Math.min(time + 1, xs.length - 1);
      const [first, last] = xs[time] <= xs[next] ? [time, next] : [next, time];
      const left = Math.round(xs[first]);
      const right = Math.max(Math.round(xs[last]), left + 1);
      const add = this.rough ? addRoughly : addColumn;
      for (let x = Math.max(0, left); x < Math.min(width, right); x++) {
        add(
          this.steps,
          x * this.stride,
          height,
          batch,
          at(first),
          at(last),
          (x - left) / (right - left),
          (x + 1 - left) / (right - left),
        );
      }
    }
  }

  /** Paint the counts. Opacity follows their logarithm, so that crowds keep their shape. */
  paint(least) {
    const { width, height, steps, palette } = this;
    const crowd = Math.max(4, Math.min(2000, this.chosen / 6));
    const opacity = new Uint8Array(Math.ceil(crowd * FULL));
    for (let i = 0; i < opacity.length; i++) {
      const lines = i / FULL;
      opacity[i] =
        255 *
        (lines < 1 ? least * lines : least + ((1 - least) * Math.log(lines)) / Math.log(crowd));
    }
    const pixels = this.image.data;
    const sums = new Float64Array(4 * height);
    for (let x = 0; x < width; x++) {
      sums.fill(0);
      for (let p = 0; p < palette.length; p++) {
        const [red, green, blue] = palette[p];
        const base = x * this.stride + p * (height + 2);
        for (let y = 0, count = 0; y < height; y++) {
          count += steps[base + y];
          if (!count) continue;
          sums[4 * y] += count * red;
          sums[4 * y + 1] += count * green;
          sums[4 * y + 2] += count * blue;
          sums[4 * y + 3] += count;
        }
      }
      for (let y = 0, at = 4 * x; y < height; y++, at += 4 * width) {
        const count = sums[4 * y + 3] | 0;
        pixels[at + 3] = count < opacity.length ? opacity[count] : 255;
        if (!count) continue;
        pixels[at] = sums[4 * y] / count;
        pixels[at + 1] = sums[4 * y + 1] / count;
        pixels[at + 2] = sums[4 * y + 2] / count;
      }
    }
    this.canvas.getContext("2d").putImageData(this.image, 0, 0);
    return this.canvas;
  }
}
