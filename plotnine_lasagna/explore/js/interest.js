// Degree of interest and folding, as in core/trees/interest.py. The tests compare the two.
import { marked } from "./data.js";

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Mark some nodes and all their ancestors. */
export function pathsTo({ parent, count }, nodes) {
  const mask = new Uint8Array(count);
  for (let node of nodes) for (; node >= 0 && !mask[node]; node = parent[node]) mask[node] = 1;
  return mask;
}

export function interest(spec, focus) {
  const path = pathsTo(spec, focus);
  const doi = new Int32Array(spec.count);
  for (let node = 1; node < spec.count; node++)
    if (!path[node]) doi[node] = doi[spec.parent[node]] - 1;
  return doi;
}

function fairShare(sizes, rows) {
  let each = 1;
  const taken = (most) => sum(sizes.map((size) => Math.min(size, most)));
  while (taken(each) < taken(each + 1) && taken(each + 1) <= rows) each++;
  return sizes.map((size) => Math.min(size, each));
}

/** Add to the focus the paths to the wanted nodes, the largest first, while rows last. */
export function towards(spec, focus, wanted, value, rows) {
  const { parent, count } = spec;
  const shown = pathsTo(spec, focus);
  const [children, opened, leading] = [0, 0, 0].map(() => new Int32Array(count));
  for (let node = 1; node < count; node++) {
    children[parent[node]]++;
    opened[parent[node]] += shown[node];
    leading[parent[node]] += wanted[node];
  }
  // Each end of a path takes a row, and so does the rest of a block that is shown in part.
  let used = marked(shown).filter((node) => !opened[node] || opened[node] < children[node]).length;
  const ends = marked(wanted).filter((node) => !leading[node]);
  for (const end of ends.sort((a, b) => value[b] - value[a] || a - b)) {
    const path = [];
    for (let node = end; !shown[node]; node = parent[node]) path.push(node);
    for (const node of path.reverse()) {
      opened[parent[node]] += 1;
      if (opened[parent[node]] < children[parent[node]]) used += 1;
      if (used > rows) return marked(shown);
      shown[node] = 1;
    }
  }
  return marked(shown);
}

/** Mark the nodes to show in so many rows, none with less interest than `least`. */
export function unfold({ parent }, doi, value, wanted, rows, least) {
  const shown = Uint8Array.from(doi, (each) => Number(each === 0));
  const prefer = (a, b) => wanted[b] - wanted[a] || value[b] - value[a] || a - b;
  const show = (nodes) => nodes.forEach((node) => (shown[node] = 1));
  const forks = new Set(
    marked(shown)
      .slice(1)
      .map((node) => parent[node]),
  );
  let used = sum(shown) - forks.size;
  for (let level = -1; level >= least; level--) {
    const byParent = new Map();
    for (const node of marked(doi.map((each) => each === level)).sort(prefer)) {
      if (!byParent.has(parent[node])) byParent.set(parent[node], []);
      byParent.get(parent[node]).push(node);
    }
    const blocks = [...byParent.keys()].sort(prefer).map((above) => byParent.get(above));
    if (!blocks.length) break;
    // A block takes over its parent's row, unless the path runs on from there.
    const cost = (block) => block.length - (forks.has(parent[block[0]]) ? 0 : 1);
    const needed = sum(blocks.map(cost));
    if (used + needed <= rows) {
      blocks.forEach(show);
      used += needed;
      continue;
    }
    if (level === -1) {
      const sizes = blocks.map((block) => block.length);
      const quota = fairShare(sizes, rows - used + sum(sizes) - needed);
      blocks.forEach((block, i) => show(block.slice(0, quota[i] - Number(quota[i] < sizes[i]))));
    } else {
      for (const block of blocks) {
        if (used + cost(block) > rows) continue;
        show(block);
        used += cost(block);
      }
    }
    break;
  }
  return shown;
}
