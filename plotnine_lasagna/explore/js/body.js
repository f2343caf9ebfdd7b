// The cells of a pane: a grid, or each row's own spells. Places along x are shares of the axis.
import { firstWhere } from "./data.js";

/** Return the shade of each code. */
function shadesOf(codes, { firsts, missing }) {
  if (firsts.length === missing + 2) return codes;
  const Type = firsts.length > 65536 ? Uint32Array : Uint16Array;
  const table = new Type(missing + 2);
  firsts.forEach((first, shade) => table.fill(shade, first, firsts[shade + 1]));
  const shades = new Type(codes.length);
  for (let i = 0; i < codes.length; i++) shades[i] = table[codes[i]];
  return shades;
}

export class Grid {
  /** `lookup` has, for each time of the plot, one more than its column. */
  constructor(cells, palette, times = null, lookup = null) {
    this.codes = cells.codes;
    this.left = cells.left;
    this.right = cells.right;
    this.spans = cells.spans;
    this.times = cells.times;
    this.named = cells.named;
    this.palette = palette;
    this.allTimes = times;
    this.lookup = lookup;
    this.width = cells.left.length;
    this.offsets = null; // which only spells have
    this.shades = shadesOf(this.codes, palette);
    this.count = this.codes.length / this.width;
  }

  /** Return a row's cells, each with its place in `codes` and its edges. */
  row(row) {
    return Array.from(this.left, (left, column) => ({
      at: row * this.width + column,
      left,
      right: this.right[column],
    }));
  }

  /** Return the column at a share of the axis, or -1. */
  column(share) {
    return this.left.findIndex((left, column) => left <= share && share < this.right[column]);
  }

  find(row, share) {
    const column = this.column(share);
    return column < 0
      ? null
      : { at: row * this.width + column, left: this.left[column], right: this.right[column] };
  }

  when(at, axis) {
    return axis.format(this.times[at % this.width]);
  }

  /** Return each row's code at a time. */
  at(time) {
    const column =
      this.lookup[firstWhere(this.allTimes.length, (i) => this.allTimes[i] >= time)] - 1;
    const codes = new Uint32Array(this.count).fill(this.palette.missing + 1);
    for (let row = 0; column >= 0 && row < codes.length; row++)
      codes[row] = this.codes[row * this.width + column];
    return codes;
  }

  /** Add a row's time in each shade to some totals. */
  tally(row, totals) {
    const { width, shades, spans } = this;
    for (let column = 0; column < width; column++)
      totals[shades[row * width + column]] += spans[column];
  }
}

export class Spells {
  constructor(spells, palette, axis) {
    this.codes = spells.codes;
    this.offsets = spells.offsets;
    this.start = spells.start;
    this.end = spells.end;
    this.spans = spells.spans;
    this.times = spells.times;
    this.spent = spells.spent;
    this.palette = palette;
    this.count = spells.offsets.length - 1;
    this.shades = shadesOf(this.codes, palette);
    this.left = new Float64Array(this.codes.length);
    this.right = new Float64Array(this.codes.length);
    for (let i = 0; i < this.codes.length; i++) {
      const [a, b] = [axis.share(this.start[i]), axis.share(this.end[i])];
      this.left[i] = Math.min(a, b);
      this.right[i] = Math.max(a, b);
    }
  }

  row(row) {
    const first = this.offsets[row];
    return Array.from({ length: this.offsets[row + 1] - first }, (_, i) => {
      return { at: first + i, left: this.left[first + i], right: this.right[first + i] };
    });
  }

  /** A spell of no length is found within `reach`. */
  find(row, share, reach) {
    const own = this.row(row);
    const instant = own.find(
      ({ left, right }) => left === right && Math.abs(left - share) <= reach,
    );
    return instant ?? own.find(({ left, right }) => left <= share && share < right) ?? null;
  }

  when(at, axis) {
    if (this.spent) return axis.format(+(this.end[at] - this.start[at]).toPrecision(6));
    if (this.times) return axis.format(this.times[at]);
    const half = axis.scale.kind === "item" ? 0.25 : 0; // an item's spell starts halfway to the one before
    return [
      ...new Set([axis.format(this.start[at] + half), axis.format(this.end[at] - half)]),
    ].join(" to ");
  }

  at(time) {
    const { offsets, start, end } = this;
    const codes = new Uint32Array(this.count).fill(this.palette.missing + 1);
    for (let row = 0; row < codes.length; row++) {
      for (let i = offsets[row]; i < offsets[row + 1]; i++) {
        if (start[i] <= time && (time < end[i] || time === start[i])) codes[row] = this.codes[i];
      }
    }
    return codes;
  }

  tally(row, totals) {
    for (let i = this.offsets[row]; i < this.offsets[row + 1]; i++)
      totals[this.shades[i]] += this.spans[i];
  }
}

/** The horizontal sort: each row's time in each shade, end to end from zero. */
export function timeSpent(body) {
  const { firsts } = body.palette;
  const [offsets, start, end, codes] = [[0], [], [], []];
  const totals = new Float64Array(firsts.length);
  for (let row = 0; row < body.count; row++) {
    body.tally(row, totals.fill(0));
    for (let shade = 0, sum = 0; shade < firsts.length - 1; shade++) {
      if (!totals[shade]) continue;
      start.push(sum);
      end.push((sum += totals[shade]));
      codes.push(firsts[shade]);
    }
    offsets.push(codes.length);
  }
  return { offsets, start, end, codes: Uint32Array.from(codes), spent: true };
}
