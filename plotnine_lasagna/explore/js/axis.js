// An axis maps data to pixels through the plot's own scale and the zoomed window.
import { readable } from "./data.js";
import { clamp } from "./dom.js";

const DAY = 86400;
const CLOCK = [1, 5, 15, 60, 300, 900, 3600, 10800, 21600, DAY, 2 * DAY, 7 * DAY, 28 * DAY];

function interpolate(value, from, to) {
  let low = 0;
  let high = from.length - 1;
  const rising = from[high] > from[low];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (from[middle] <= value === rising) low = middle;
    else high = middle;
  }
  const span = from[high] - from[low];
  return span ? to[low] + ((value - from[low]) / span) * (to[high] - to[low]) : to[low];
}

function toPower(value, step) {
  const power = Math.floor(Math.log10(step));
  if (!Number.isFinite(power)) return value;
  if (power < 0) return Number(value.toFixed(Math.min(100, -power)));
  return Math.round(value / 10 ** power) * 10 ** power;
}

export function isoDate(seconds) {
  return new Date(Math.round(seconds * 1000)).toISOString().replace(".000Z", "Z");
}

function localDate(seconds, timeZone) {
  const plain = isoDate(seconds).replace("T", " ").replace("Z", "");
  try {
    // Swedish dates are written as ISO 8601 has them.
    return timeZone ? new Date(seconds * 1000).toLocaleString("sv", { timeZone }) : plain;
  } catch {
    return `${plain} UTC`; // a zone that the browser does not know
  }
}

export class Axis {
  constructor(scale, upward) {
    this.scale = scale;
    this.upward = upward;
    this.window = [0, 1];
    this.length = 1;
  }

  share(value) {
    return interpolate(value, this.scale.knots, this.scale.at);
  }

  along(share) {
    const along = clamp((share - this.window[0]) / (this.window[1] - this.window[0]), -1e3, 1e3);
    return (this.upward ? 1 - along : along) * this.length;
  }

  pixel(value) {
    return this.along(this.share(value));
  }

  value(pixel) {
    const [low, high] = this.window;
    const along = this.upward ? 1 - pixel / this.length : pixel / this.length;
    return interpolate(low + along * (high - low), this.scale.at, this.scale.knots);
  }

  /** Return the shortest value within a pixel, so that the printed call is exact. */
  rounded(pixel) {
    const value = this.value(pixel);
    const step = Math.abs(this.value(pixel + 1) - value);
    if (this.scale.kind !== "date") return toPower(value, step);
    const unit = [DAY, 3600, 60, 1].find((each) => each <= step);
    return unit ? Math.round(value / unit) * unit : toPower(value, Math.max(step, 0.001));
  }

  format(value) {
    const { kind, items, zone, ofDay } = this.scale;
    if (kind === "item") return items[Math.round(value) - 1] ?? "";
    if (kind === "date") return localDate(value, zone).replace(/( 00:00)?(:00)?$/, "");
    if (ofDay) return isoDate(value).slice(11, 19).replace(/:00$/, "");
    if (kind === "number")
      return Math.abs(value) < 1e6 ? `${+value.toPrecision(7)}` : readable(value);
    /** @type {[number, string][]} */
    const units = [
      [DAY, "d"],
      [3600, "h"],
      [60, "min"],
    ];
    const whole = units.find(([each]) => value % each === 0 && Math.abs(value) < 1000 * each);
    const [unit, name] = whole ?? units.find(([each]) => Math.abs(value) >= 2 * each) ?? [1, "s"];
    return `${readable(value / unit)} ${name}`;
  }

  /** Return [pixel, label] pairs: the plot's breaks, or finer ones once zoomed past them. */
  ticks() {
    const { breaks, labels, kind } = this.scale;
    const inside = ([pixel]) => pixel >= -0.5 && pixel <= this.length + 0.5;
    const own = Array.from(breaks, (value, i) => [this.pixel(value), labels[i]]).filter(inside);
    const isCrowded = own.length > 1 && Math.abs(own[0][0] - own.at(-1)[0]) < 0.1 * this.length;
    if (!isCrowded && own.length >= (this.window[1] - this.window[0] > 0.999 ? 1 : 3)) return own;
    const [low, high] = [this.value(0), this.value(this.length)].sort((a, b) => a - b);
    const rough = Math.max((high - low) / 6, kind === "item" ? 1 : 0);
    const power = 10 ** Math.floor(Math.log10(rough));
    let step = [1, 2, 5, 10].map((each) => each * power).find((each) => each >= rough);
    if (!step) return own;
    if ((kind === "date" || kind === "duration") && rough >= 1) {
      step = CLOCK.find((each) => each >= rough) ?? Math.ceil(rough / DAY) * DAY;
    }
    const first = Math.ceil(low / step);
    return Array.from({ length: 8 }, (_, i) => (first + i) * step)
      .filter((value) => value <= high)
      .map((value) => [this.pixel(value), this.format(value)]);
  }
}
