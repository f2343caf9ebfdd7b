// The items of a folded tree and their rows, as in core/trees/layout.py.

export const total = (parts) => parts.reduce((sum, part) => sum + part, 0);

/** @param {import("./spec").TreeSpec} spec */
export function countTips({ parent, children }) {
  const tips = Int32Array.from(children, (below) => Number(!below.length));
  for (let node = parent.length - 1; node > 0; node--) tips[parent[node]] += tips[node];
  return tips;
}

/** List what is shown, largest sibling first. A block shown in part ends with its rest. */
export function outline({ children, depth }, shown, value, tips) {
  const items = [];
  const todo = [{ members: [0], rest: false, above: null }];
  while (todo.length) {
    const item = todo.pop();
    const [node] = item.members;
    const below = item.rest ? [] : [...children[node]].sort((a, b) => value[b] - value[a]);
    const opened = below.filter((child) => shown[child]);
    const folded = item.rest || (below.length > 0 && !opened.length);
    if (opened.length && opened.length < below.length) {
      todo.push({ members: below.filter((child) => !shown[child]), rest: true, above: item });
    }
    for (const child of opened.reverse()) todo.push({ members: [child], rest: false, above: item });
    const hidden = folded ? total(item.members.map((member) => tips[member])) : 0;
    const key = item.rest ? `rest ${item.above.node}` : `${node}`;
    item.above?.below.push(item);
    items.push(Object.assign(item, { node, key, hidden, depth: depth[node], below: [] }));
  }
  return items;
}

/** Stack the leaves at their heights, give every item a `row`, and return the whole height. */
export function stack(items, heightOf) {
  let height = 0;
  for (const item of items) {
    if (item.below.length) continue;
    item.row = height + heightOf(item) / 2;
    height += heightOf(item);
  }
  for (const item of [...items].reverse()) {
    if (item.below.length) item.row = (item.below[0].row + item.below.at(-1).row) / 2;
  }
  return height;
}
