// The order of a group's rows: stable sorts by the ranks that Python sent, then stacking.
import { largest } from "./data.js";

/** Sort rows by whole numbers, and keep the order of those that tie. */
function stable(order, ranks) {
  const starts = new Uint32Array(largest(ranks) + 2);
  for (const row of order) starts[ranks[row] + 1]++;
  for (let i = 1; i < starts.length; i++) starts[i] += starts[i - 1];
  const sorted = new Uint32Array(order.length);
  for (const row of order) sorted[starts[ranks[row]]++] = row;
  return sorted;
}

/** Turn ranks round. Those from `known` on are for no value, and stay last. */
const reversed = (ranks, known) => ranks.map((rank) => (rank < known ? known - 1 - rank : rank));

/** Rank rows by the weight of their kind in their block. Kinds that tie keep their first rows' order. */
function byFrequency({ order, sizes }, kinds, weights, up) {
  const [ranks, rankOf, totals] = [Uint32Array, Uint32Array, Float64Array].map(
    (Type) => new Type(order.length),
  );
  totals.fill(-1);
  let first = 0;
  for (const size of sizes) {
    const [rows, seen] = [order.subarray(first, (first += size)), []];
    for (const row of rows) {
      if (totals[kinds[row]] < 0) seen.push(kinds[row]);
      totals[kinds[row]] = Math.max(0, totals[kinds[row]]) + weights[row];
    }
    for (const kind of seen) if (totals[kind] % 1) totals[kind] = +totals[kind].toPrecision(12); // as Python rounds
    seen
      .sort((a, b) => (up ? totals[a] - totals[b] : totals[b] - totals[a]))
      .forEach((kind, rank) => (rankOf[kind] = rank));
    for (const row of rows) ranks[row] = rankOf[kinds[row]];
    for (const kind of seen) totals[kind] = -1;
  }
  return ranks;
}

export class Group {
  /** @param {import("./spec").RowsSpec} spec */
  constructor(spec, number) {
    const { subjects, weights, sizes, titles, splitBy, unsorted, yScale, branches, clusters } =
      spec.groups[number];
    this.spec = spec;
    this.number = number;
    this.subjects = subjects;
    this.weights = weights;
    this.unsorted = unsorted;
    this.yScale = yScale;
    this.branches = branches;
    this.clusters = clusters;
    this.panes = [];
    this.trail = [];
    this.rowOf = new Int32Array(spec.count).fill(-1);
    this.subjects.forEach((subject, row) => (this.rowOf[subject] = row));
    this.given = {
      order: Uint32Array.from(this.subjects, (_, row) => row),
      sizes,
      titles,
      splitBy,
    };
  }

  /** Return the order and the blocks after some steps. Those done before are not done again. */
  after(steps) {
    if (!steps.length) return this.given;
    const names = steps.map((step) => JSON.stringify(step));
    const differs = this.trail.findIndex(({ name }, i) => name !== names[i]);
    this.trail.length = differs < 0 ? this.trail.length : differs;
    for (let i = this.trail.length; i < steps.length; i++) {
      const before =
        this.trail[i - 1] ?? this.inBlocks(this.given, this.unsorted ?? this.given.order);
      this.trail.push({
        ...(steps[i].within ? this.split(before, steps[i]) : this.sort(before, steps[i])),
        name: names[i],
      });
    }
    return this.trail.at(-1);
  }

  /** Put rows back in their blocks, in the order given. */
  inBlocks(blocks, order) {
    if (blocks.sizes.length === 1) return { ...blocks, order };
    const blockOf = new Uint32Array(order.length);
    let i = 0;
    blocks.sizes.forEach((size, block) => {
      for (const end = i + size; i < end; i++) blockOf[blocks.order[i]] = block;
    });
    return { ...blocks, order: stable(order, blockOf) };
  }

  sort(before, step) {
    const { up, down, known, kinds } = this.ranks(step);
    const ranks = kinds
      ? byFrequency(before, kinds, this.weights, step.up)
      : step.up
        ? up
        : (down ?? reversed(up, known));
    return this.inBlocks(before, stable(before.order, ranks));
  }

  ranks({ list, index, time, outcome }) {
    if (list) return this.spec[list][index].ranks[this.number];
    const { body, palette } = this.panes[outcome];
    return { up: body.at(time), known: palette.missing };
  }

  split(before, { index, code }) {
    if (before.splitBy.includes(code)) return before;
    const { label, values } = this.spec.columns[index];
    const { codes, names } = values[this.number];
    const { order } = this.inBlocks(before, stable(before.order, codes));
    const [sizes, titles] = [[], []];
    let i = 0;
    before.sizes.forEach((size, block) => {
      for (const first = i; i < first + size; i++) {
        if (i === first || codes[order[i]] !== codes[order[i - 1]]) {
          const name = names[codes[order[i]]];
          const bare = /^(true|false|yes|no|missing|-?[\d.]+)$/i.test(name);
          titles.push(
            [before.titles[block], bare ? `${label}: ${name}` : name].filter(Boolean).join(", "),
          );
          sizes.push(0);
        }
        sizes[sizes.length - 1]++;
      }
    });
    return { order, sizes, titles, splitBy: [...before.splitBy, code] };
  }
}

/** Keep the rows that pass a test, and the blocks that still have some. */
function filtered({ order, sizes, titles }, test) {
  let first = 0;
  const left = sizes.map((size) => order.subarray(first, (first += size)).filter(test).length);
  return {
    order: order.filter(test),
    sizes: left.filter(Boolean),
    titles: titles.filter((_, block) => left[block]),
  };
}

/** Give every place its top and bottom, as shares of the height. Groups on one scale stand on one floor. */
export function stack(groups, steps, only = null) {
  const sorted = groups.map((group) => {
    const all = group.after(steps);
    return only ? filtered(all, (row) => only[group.subjects[row]]) : all;
  });
  const totals = groups.map(({ weights }, g) =>
    sorted[g].order.reduce((sum, row) => sum + weights[row], 0),
  );
  return groups.map(({ yScale, weights }, g) => {
    const peers = groups.flatMap((other, i) => (other.yScale === yScale ? [i] : []));
    const gap =
      largest(peers.map((i) => totals[i])) *
      Math.min(0.02, 0.15 / (largest(peers.map((i) => sorted[i].sizes.length)) || 1));
    const tall = (i) => totals[i] + gap * (sorted[i].sizes.length - 1);
    const extent = largest(peers.map(tall)) || 1;
    const { order, sizes, titles } = sorted[g];
    const [top, bottom, place] = [
      new Float64Array(order.length),
      new Float64Array(order.length),
      new Int32Array(weights.length).fill(-1),
    ];
    let [y, i] = [extent - tall(g), 0];
    const blocks = sizes.map((size, block) => {
      for (const end = i + size; i < end; i++) {
        top[i] = y / extent;
        bottom[i] = (y += weights[order[i]]) / extent;
        place[order[i]] = i;
      }
      y += gap;
      return { first: i - size, last: i - 1, title: titles[block] };
    });
    return { order, place, top, bottom, blocks, extent };
  });
}
