// Unpack what Python sent.

function floats(text) {
  const raw = atob(text);
  const bytes = new Uint8Array(raw.length);
  for (let i = 0; i < raw.length; i++) bytes[i] = raw.charCodeAt(i);
  return new Float64Array(bytes.buffer);
}

export function unpack(text) {
  const spec = JSON.parse(text, (_, value) => (value?.float64 === undefined ? value : floats(value.float64)));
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

export const largest = (values) => values.reduce((most, value) => Math.max(most, value), 0);

export function readable(value) {
  const compact = Math.abs(value) >= 1e6 ? { notation: "compact" } : {};
  return value.toLocaleString("en", { maximumSignificantDigits: 4, ...compact });
}

export function caption(spec, node) {
  const [name, id] = [spec.names[node], spec.ids[node]];
  return name && name !== id ? `${name}\n${id}` : id;
}
