// The rules of stat_timebox and stat_treebox, on the same float64 values.

const EVERYWHERE = [-Infinity, Infinity, -Infinity, Infinity];

/** The texts in the search box, where " | " separates several. */
export const terms = (search) => search.split(" | ").filter(Boolean);

/** Write a pasted list, of lines or of cells, as one search. */
export function pasted(text) {
  const names = text.split(/[\r\n\t]+/).map((name) => name.trim().replace(/^"(.*)"$/, "$1"));
  return names.filter(Boolean).join(" | ");
}

/** Return the subjects that a search finds, and those of its texts that find nobody. */
export function seek({ ids, lowered }, search) {
  const whole = search.trim();
  if (!whole || !ids) return { found: [], unknown: [] };
  const numberOf = new Map(ids.map((id, subject) => [id, subject]));
  const separators = [/ \| /, /[,;]/, /\s+/];
  const split = (separator) =>
    whole
      .split(separator)
      .map((text) => text.trim())
      .filter(Boolean);
  const lists = separators.map(split).filter((texts) => texts.length > 1);
  // Ids may hold commas and spaces, so those separate only if the parts are ids themselves.
  const list = lists.find(
    (texts) => whole.includes(" | ") || texts.some((text) => numberOf.has(text)),
  );
  if (list && !numberOf.has(whole)) {
    // In a list, "p1" must not find "p10" too.
    const texts = [...new Set(list)];
    const found = texts.filter((text) => numberOf.has(text)).map((text) => numberOf.get(text));
    return { found, unknown: texts.filter((text) => !numberOf.has(text)) };
  }
  if (numberOf.has(whole)) return { found: [numberOf.get(whole)], unknown: [] };
  const text = whole.toLowerCase();
  return {
    found: lowered.flatMap((id, subject) => (id.includes(text) ? [subject] : [])),
    unknown: [],
  };
}

export function matches(spec, search) {
  const sought = terms(search.toLowerCase());
  return Uint8Array.from(spec.lowered, (name) => sought.some((text) => name.includes(text)));
}

function keepInside(mask, { times, values }, [x0, x1, y0, y1]) {
  const width = times.length;
  let [first, last] = [0, width - 1];
  while (first < width && times[first] < x0) first++;
  while (last >= 0 && times[last] > x1) last--;
  for (let node = 0; node < mask.length; node++) {
    if (!mask[node]) continue;
    const end = node * width + last;
    let i = node * width + first;
    while (i <= end && !(values[i] >= y0 && values[i] <= y1)) i++;
    if (i > end) mask[node] = 0;
  }
}

export function select(spec, { panel, boxes, picked, search }) {
  const mask = search ? matches(spec, search) : new Uint8Array(spec.count).fill(picked ? 0 : 1);
  for (const node of picked ?? []) mask[node] = 1;
  // A series with no value in this panel is never selected.
  for (const box of [...boxes, EVERYWHERE]) keepInside(mask, spec.panels[panel], box);
  return mask;
}
