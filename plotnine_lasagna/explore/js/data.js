// Unpack what Python sent.

const TYPES = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};

function decoded(text) {
  const raw = atob(text);
  const bytes = new Uint8Array(raw.length);
  for (let i = 0; i < raw.length; i++) bytes[i] = raw.charCodeAt(i);
  return bytes;
}

async function unzipped({ type, zipped }) {
  const stream = new Blob([decoded(zipped)])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"));
  return new TYPES[type](await new Response(stream).arrayBuffer());
}

/** @returns {Promise<import("./spec").Spec>} */
export async function unpack(text) {
  const waiting = [];
  const spec = JSON.parse(text, function (name, value) {
    if (value?.zipped !== undefined)
      waiting.push(unzipped(value).then((array) => (this[name] = array)));
    return value?.float64 === undefined ? value : new Float64Array(decoded(value.float64).buffer);
  });
  await Promise.all(waiting);
  if (spec.view === "rows")
    return Object.assign(spec, { lowered: spec.ids?.map((id) => id.toLowerCase()) ?? [] });
  spec.count = spec.ids.length;
  spec.lowered = spec.names.map((name) => name.toLowerCase());
  if (spec.parent) {
    spec.children = spec.parent.map(() => []);
    spec.depth = new Int32Array(spec.count);
    spec.parent.forEach((above, node) => {
      if (above < 0) return;
      spec.children[above].push(node);
      spec.depth[node] = spec.depth[above] + 1;
    });
  }
  return spec;
}

/** Return the numbers of the nodes that a mask marks. */
export function marked(mask) {
  const nodes = [];
  for (let node = 0; node < mask.length; node++) if (mask[node]) nodes.push(node);
  return nodes;
}

/** Return the first of n places for which a test holds, if it then holds for all the rest. */
export function firstWhere(n, test) {
  let [low, high] = [0, n];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export const counted = (n) => n.toLocaleString("en");

export const largest = (values) => values.reduce((most, value) => Math.max(most, value), 0);

export function readable(value) {
  const compact = Math.abs(value) >= 1e6 ? { notation: "compact" } : {};
  return value.toLocaleString("en", { maximumSignificantDigits: 4, ...compact });
}

export function caption(spec, node) {
  const [name, id] = [spec.names[node], spec.ids[node]];
  return name && name !== id ? `${name}\n${id}` : id;
}
