// Many lines as counts per pixel. Counts are whole numbers, so a line can be taken out again
// exactly, and a drag only pays for the series that enter or leave the selection.

const FULL = 16; // the count that one line adds to a pixel that it covers
const FINER = 8; // further bits of precision for slopes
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

/** Add to one column the stretch of each line, so many columns into its segment. */
function addColumn(steps, base, floor, { starts, rises, lengths, offsets, signs, used }, along) {
  for (let i = 0; i < used; i++) {
    let top = (starts[i] + Math.imul(rises[i], along)) >> FINER;
    let bottom = top + lengths[i];
    if (top < 0) top = 0;
    if (bottom > floor) bottom = floor;
    if (bottom <= top) continue;
    const sign = signs[i];
    const upper = base + offsets[i] + (top >> 4);
    const lower = base + offsets[i] + (bottom >> 4);
    steps[upper] += sign * (FULL - (top & 15));
    steps[upper + 1] += sign * (top & 15);
    steps[lower] -= sign * (FULL - (bottom & 15));
    steps[lower + 1] -= sign * (bottom & 15);
  }
}

export class Raster {
  /** `xs` holds the pixel of each time, and `ys` those of all series, one time after another. */
  constructor(xs, ys, width, height, { palette, plane }) {
    Object.assign(this, { xs, ys, width, height, palette, plane });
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
    for (let node = 0; node < mask.length; node++) if (mask[node] !== this.mask[node]) nodes.push(node);
    this.mask.set(mask);
    this.chosen = chosen;
    if (nodes.length) this.toggle(nodes);
    if (chosen === mask.length) this.everything ??= this.steps.slice();
  }

  toggle(nodes) {
    const { xs, ys, width, height, mask, plane } = this;
    const [starts, rises, lengths, offsets, signs] = [0, 0, 0, 0, 0].map(() => new Int32Array(nodes.length));
    const batch = { starts, rises, lengths, offsets, signs, used: 0 };
    for (let time = 0; time < xs.length; time++) {
      const next = Math.min(time + 1, xs.length - 1);
      const [x0, x1] = [Math.round(xs[time]), Math.round(xs[next])];
      const left = Math.min(x0, x1);
      const right = Math.max(x0, x1, left + 1);
      if (right <= 0 || left >= width) continue;
      const perColumn = (x0 <= x1 ? FULL : -FULL) / (right - left);
      let used = 0;
      for (let i = 0; i < nodes.length; i++) {
        const node = nodes[i];
        const start = ys[time * mask.length + node];
        const rise = ys[next * mask.length + node] - start;
        const end = start + rise;
        if (!(start > -1 || end > -1) || !(start < height + 1 || end < height + 1) || Number.isNaN(rise)) continue;
        const slope = rise * perColumn;
        const length = Math.abs(slope);
        const top = (x0 <= x1 ? start : end) * FULL + (slope - length - FULL) / 2;
        starts[used] = top * (1 << FINER);
        rises[used] = slope * (1 << FINER);
        lengths[used] = length + FULL;
        offsets[used] = plane[node] * (height + 2);
        signs[used++] = mask[node] ? 1 : -1;
      }
      batch.used = used;
      for (let x = Math.max(0, left); x < Math.min(width, right); x++) {
        addColumn(this.steps, x * this.stride, height * FULL, batch, x - left);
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
      opacity[i] = 255 * (lines < 1 ? least * lines : least + ((1 - least) * Math.log(lines)) / Math.log(crowd));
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
