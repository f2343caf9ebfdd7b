// Summaries over time of some rows, as geom_time_summary computes them.

const SLOTS = 200; // the even times at which spells are read

/** Return the codes of all rows in common columns. A row's default tail is not an observation. */
export function inColumns(body, tails, blank) {
  if (!body.offsets) return body;
  const edges = Float64Array.from({ length: SLOTS + 1 }, (_, i) => i / SLOTS);
  const codes = new (blank < 256 ? Uint8Array : Uint32Array)(body.count * SLOTS).fill(blank);
  const slot = (share) => Math.min(SLOTS, Math.max(0, Math.round(share * SLOTS)));
  for (let row = 0; row < body.count; row++) {
    const until = Number.isNaN(tails?.[row] ?? NaN) ? 1 : tails[row];
    for (let i = body.offsets[row]; i < body.offsets[row + 1]; i++) {
      const end = slot(Math.min(body.right[i], until));
      codes.fill(body.codes[i], row * SLOTS + slot(body.left[i]), row * SLOTS + end);
    }
  }
  return { codes, width: SLOTS, left: edges.subarray(0, SLOTS), right: edges.subarray(1) };
}

/** Return, for each column, the share of each code among the rows that have a value there. */
export function sharesOf({ codes, width }, rows, weights, missing) {
  const mass = new Float64Array(width * (missing + 2));
  for (const row of rows) {
    for (let column = 0; column < width; column++) {
      mass[column * (missing + 2) + codes[row * width + column]] += weights[row];
    }
  }
  return Array.from({ length: width }, (_, column) => {
    const own = mass.subarray(column * (missing + 2), column * (missing + 2) + missing);
    const observed = own.reduce((sum, each) => sum + each, 0);
    return own.map((each) => (observed ? each / observed : 0));
  });
}

/** Return the entropy of some shares, from 0 to 1, or NaN if nobody is observed. */
export function entropyOf(shares) {
  if (!shares.some(Boolean)) return NaN;
  const nats = shares.reduce((sum, share) => (share ? sum - share * Math.log(share) : sum), 0);
  return nats / Math.log(Math.max(shares.length, 2));
}

/** Keep only the largest of some shares. Of equals, the first. */
export function modeOf(shares) {
  const best = shares.indexOf(shares.reduce((a, b) => Math.max(a, b), 0));
  return shares.map((share, code) => (code === best ? share : 0));
}

/** Return, for each column, the weighted mean or else the three quartiles. Codes rise with values. */
export function centresOf({ codes, width }, rows, weights, missing, valueOf, measure) {
  const mass = new Float64Array(missing);
  const seen = new Uint32Array(rows.length);
  return Array.from({ length: width }, (_, column) => {
    let kinds = 0;
    let total = 0;
    for (const row of rows) {
      const code = codes[row * width + column];
      if (code >= missing || !weights[row]) continue;
      if (!mass[code]) seen[kinds++] = code;
      mass[code] += weights[row];
      total += weights[row];
    }
    const held = seen.subarray(0, kinds);
    const found =
      measure === "mean"
        ? [held.reduce((sum, code) => sum + mass[code] * valueOf(code), 0) / total]
        : quartiles(held.sort(), (code) => mass[code] / total, valueOf);
    for (const code of held) mass[code] = 0;
    return found;
  });
}

/** Return the values that have a quarter, a half and three quarters at or below them. */
function quartiles(codes, shareOf, valueOf) {
  const reached = new Float64Array(codes.length);
  codes.forEach((code, i) => (reached[i] = (reached[i - 1] ?? 0) + shareOf(code)));
  const reaching = (share) => valueOf(codes[reached.findIndex((sum) => sum >= share)]);
  // Where a share is reached exactly, the two values beside it are averaged.
  return [0.25, 0.5, 0.75].map((share) =>
    codes.length ? (reaching(share - 1e-9) + reaching(share + 1e-9)) / 2 : NaN,
  );
}
