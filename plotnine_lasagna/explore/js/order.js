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

/** Order a block by the weight of each kind of row. Like rows gather where the first of them is. */
function byFrequency(rows, kinds, weights, up) {
  const found = new Map();
  for (const row of rows) {
    if (!found.has(kinds[row])) found.set(kinds[row], { weight: 0, rows: [] });
    const kind = found.get(kinds[row]);
    kind.weight += weights[row];
    kind.rows.push(row);
  }
  for (const kind of found.values()) kind.weight = (up ? 1 : -1) * kind.weight.toPrecision(12);
  return [...found.values()].sort((a, b) => a.weight - b.weight).flatMap((kind) => kind.rows);
}

export class Group {
  constructor(spec, number) {
    Object.assign(this, spec.groups[number], { spec, number, panes: [], trail: [] });
    this.rowOf = new Int32Array(spec.count).fill(-1);
    this.subjects.forEach((subject, row) => (this.rowOf[subject] = row));
    const { sizes, titles, splitBy } = this;
    this.given = { order: Uint32Array.from(this.subjects, (_, row) => row), sizes, titles, splitBy };
  }

  /** Return the order and the blocks after some steps. Those done before are not done again. */
  after(steps) {
    if (!steps.length) return this.given;
    const names = steps.map((step) => JSON.stringify(step));
    const differs = this.trail.findIndex(({ name }, i) => name !== names[i]);
    this.trail.length = differs < 0 ? this.trail.length : differs;
    for (let i = this.trail.length; i < steps.length; i++) {
      const before = this.trail[i - 1] ?? this.inBlocks(this.given, this.unsorted ?? this.given.order);
      this.trail.push({ ...(steps[i].within ? this.split(before, steps[i]) : this.sort(before, steps[i])), name: names[i] });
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
    if (!kinds) return this.inBlocks(before, stable(before.order, step.up ? up : (down ?? reversed(up, known))));
    const order = new Uint32Array(before.order.length);
    let first = 0;
    for (const size of before.sizes) {
      order.set(byFrequency(before.order.subarray(first, first + size), kinds, this.weights, step.up), first);
      first += size;
    }
    return { ...before, order };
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
          titles.push([before.titles[block], bare ? `${label}: ${name}` : name].filter(Boolean).join(", "));
          sizes.push(0);
        }
        sizes[sizes.length - 1]++;
      }
    });
    return { order, sizes, titles, splitBy: [...before.splitBy, code] };
  }
}

/** Give every place its top and bottom, as shares of the height. Groups on one scale stand on one floor. */
export function stack(groups, steps) {
  const sorted = groups.map((group) => group.after(steps));
  const totals = groups.map(({ weights }) => weights.reduce((a, b) => a + b, 0));
  return groups.map(({ yScale, weights }, g) => {
    const peers = groups.flatMap((other, i) => (other.yScale === yScale ? [i] : []));
    const gap = largest(peers.map((i) => totals[i])) * Math.min(0.02, 0.15 / largest(peers.map((i) => sorted[i].sizes.length)));
    const tall = (i) => totals[i] + gap * (sorted[i].sizes.length - 1);
    const extent = largest(peers.map(tall)) || 1;
    const { order, sizes, titles } = sorted[g];
    const [top, bottom, place] = [new Float64Array(order.length), new Float64Array(order.length), new Uint32Array(order.length)];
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
