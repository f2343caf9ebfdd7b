// The series in pixels: stroked while they are few, and counted per pixel when they are many.
import { marked } from "./data.js";
import { clamp } from "./dom.js";
import { Raster } from "./raster.js";

const MOST_STROKED = 4000; // segments
const MOST_SHARP = 250000; // segments; among more, no single line shows
const COARSE = 4; // pixels across, that are then counted as one

/** Return every value's share of the height, one time after another, and the points without a neighbour. */
function heights(count, { times, values, gaps = [] }, x, y) {
  const xs = Float64Array.from(times, (time) => x.share(time));
  const shares = new Float32Array(values.length).fill(NaN);
  const breaks = new Uint8Array(values.length);
  for (const i of gaps) breaks[i] = 1;
  const lone = [];
  for (let node = 0; node < count; node++) {
    let [first, last] = [-1, -1];
    for (let time = 0, i = node * xs.length; time <= xs.length; time++, i++) {
      const ended = time === xs.length || breaks[i];
      if (!ended && Number.isNaN(values[i])) continue;
      const share = ended ? NaN : y.share(values[i]);
      // A log scale, for one, cannot show every value.
      if (!(share > -0.004 && share < 1.004)) {
        if (first >= 0 && first === last) lone.push([node, first]);
        first = last = -1;
        continue;
      }
      shares[time * count + node] = share;
      for (let passed = last + 1; last >= 0 && passed < time; passed++) {
        const from = shares[last * count + node];
        shares[passed * count + node] =
          from + ((share - from) * (xs[passed] - xs[last])) / (xs[time] - xs[last]);
      }
      if (first < 0) first = time;
      last = time;
    }
  }
  return { shares, lone, ys: new Float32Array(shares.length) };
}

export class Lines {
  /** A line passes over times at which it has no record, and breaks at a missing value. */
  constructor(spec, panel, x, y, colouring) {
    const { shares, lone, ys } = (panel.heights ??= heights(spec.count, panel, x, y));
    const [bottom, rise] = [y.along(0), y.along(1) - y.along(0)];
    for (let i = 0; i < ys.length; i++) ys[i] = bottom + rise * shares[i];
    const xs = Float64Array.from(panel.times, (time) => x.pixel(time));
    this.spec = spec;
    this.xs = xs;
    this.ys = ys;
    this.lone = lone;
    this.colouring = colouring;
    this.width = x.length;
    this.height = y.length;
    this.rasters = {};
  }

  stroke(pen, node, colour, width) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
    pen.beginPath();
    let joined = false;
    this.xs.forEach((x, time) => {
      const y = this.ys[time * this.spec.count + node];
      if (joined) pen.lineTo(x, y);
      else pen.moveTo(x, y);
      joined = !Number.isNaN(y);
    });
    pen.stroke();
  }

  draw(pen, mask) {
    const { spec, xs, ys } = this;
    const nodes = marked(mask);
    if (nodes.length * xs.length <= MOST_STROKED) {
      pen.globalAlpha = nodes.length > 20 ? 0.75 : 1;
      for (const node of nodes)
        this.stroke(pen, node, spec.colours[node], nodes.length > 20 ? 1.1 : 1.6);
      pen.globalAlpha = 1;
    } else {
      // Two segments in one column would make a darker stripe.
      const apart = Math.abs(xs.at(-1) - xs[0]) / (xs.length - 1 || 1);
      const step = nodes.length * xs.length > MOST_SHARP ? clamp(0.999 * apart, 1.001, COARSE) : 1;
      const columns = Math.ceil(this.width / step);
      const raster = (this.rasters[step] ??= new Raster(
        xs.map((x) => x / step),
        ys,
        columns,
        this.height,
        this.colouring,
        step > 1,
      ));
      raster.show(mask);
      pen.drawImage(raster.paint(0.4), 0, 0, columns * step, this.height);
    }
    // A point between two gaps belongs to no segment, yet a box can select it.
    for (const [node, time] of this.lone) {
      if (!mask[node]) continue;
      pen.fillStyle = spec.colours[node];
      pen.fillRect(xs[time] - 1, ys[time * spec.count + node] - 1, 2, 2);
    }
  }

  /** Return the series that passes nearest to a point, preferring selected ones, or -1. */
  nearest([x, y], mask) {
    const { xs, ys, spec } = this;
    let [best, least] = [-1, 8];
    for (let time = 0; time < xs.length; time++) {
      const next = Math.min(time + 1, xs.length - 1);
      if (x < Math.min(xs[time], xs[next]) - 4 || x > Math.max(xs[time], xs[next]) + 4) continue;
      for (let node = 0; node < spec.count; node++) {
        const start = ys[time * spec.count + node];
        const rise = ys[next * spec.count + node] - start;
        const [dx, dy] = Number.isNaN(rise) ? [0, 0] : [xs[next] - xs[time], rise];
        const reach = ((x - xs[time]) * dx + (y - start) * dy) / (dx * dx + dy * dy || 1);
        const along = Math.min(1, Math.max(0, reach));
        const gap =
          Math.hypot(xs[time] + along * dx - x, start + along * dy - y) + (mask[node] ? 0 : 3);
        if (gap < least) [best, least] = [node, gap];
      }
    }
    return best;
  }
}
