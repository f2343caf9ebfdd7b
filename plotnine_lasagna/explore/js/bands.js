// The bands under a pane's rows: the plot's time summaries, and the selection beside everyone else.
import { counted, readable } from "./data.js";
import { colourOf, shadeOf, valueName } from "./legend.js";
import { centresOf, entropyOf, inColumns, modeOf, sharesOf } from "./summaries.js";
import { fitted } from "./text.js";

const MOST_BLOCKS = 8;
const HEAD = 16; // pixels over a band, for its name

/** Return the sets of rows that a summary compares, each with its name. */
function partsOf(pane, byBlock) {
  const { group, view, rows } = pane;
  const every = Array.from(group.subjects, (_, row) => row);
  if (view.app.state.picked.length) {
    const isPicked = (row) => view.app.mask[group.subjects[row]];
    return [
      { name: "Selected", rows: every.filter(isPicked) },
      { name: "Everyone else", rows: every.filter((row) => !isPicked(row)) },
    ];
  }
  if (!byBlock || rows.blocks.length > MOST_BLOCKS) return [{ name: "", rows: every }];
  return rows.blocks.map(({ title, first, last }) => ({
    name: title,
    rows: rows.order.subarray(first, last + 1),
  }));
}

/** Return a pane's bands. A selection gets a summary even if the plot has none. */
export function bandsUnder(pane) {
  const { palette, own, view, group } = pane;
  const { picked, horizontal } = view.app.state;
  const standard = { measure: palette.numbers ? "median" : "shares", byBlock: false };
  const summaries = own.summaries.length || !picked.length ? own.summaries : [standard];
  if (!summaries.length || !palette.missing) return [];
  const { body } = pane.shown;
  body.inColumns ??= inColumns(body, horizontal ? null : own.tails, palette.missing + 1);
  const columns = body.inColumns;
  const valueOf = (code) => palette.numbers?.[code] ?? code;
  return summaries.flatMap(({ measure, byBlock }) => {
    const bands = partsOf(pane, byBlock).map(({ name, rows }) => {
      const title = name ? `${name}, n = ${counted(rows.length)}: ${measure}` : measure;
      const band = { title, measure, columns, rows, limits: [0, 1], stacks: null, curves: null };
      if (measure === "mean" || measure === "median") {
        return {
          ...band,
          curves: centresOf(columns, rows, group.weights, palette.missing, valueOf, measure),
        };
      }
      const shares = sharesOf(columns, rows, group.weights, palette.missing);
      if (measure === "entropy")
        return { ...band, curves: shares.map((each) => [entropyOf(each)]) };
      return { ...band, stacks: measure === "mode" ? shares.map(modeOf) : shares };
    });
    if (measure !== "mean" && measure !== "median") return bands;
    const values = bands.flatMap(({ curves }) => curves.flat()).filter(Number.isFinite);
    const limits = [Math.min, Math.max].map((pick) =>
      values.reduce((a, b) => pick(a, b), values[0] ?? 0),
    );
    return bands.map((band) => ({ ...band, limits }));
  });
}

export function drawBands(pen, pane) {
  const { box, spec, bands, view } = pane;
  const tall = box.under / (bands.length || 1);
  bands.forEach((band, i) => {
    const top = box.head + box.height + i * tall + HEAD;
    const height = tall - HEAD;
    const [low, high] = band.limits;
    const y = (value) => top + height * (1 - (high > low ? (value - low) / (high - low) : 0.5));
    pen.font = view.app.font(11);
    pen.fillStyle = spec.theme.text;
    pen.textAlign = "left";
    // A later outcome has no room for an axis.
    const range = box.names || band.stacks ? "" : `, from ${readable(low)} to ${readable(high)}`;
    pen.fillText(fitted(pen, band.title + range, box.width), box.left, top - HEAD / 2 + 1);
    pen.font = view.app.font(10);
    pen.textAlign = "right";
    for (const [value, shift] of box.names && height > 20
      ? [
          [low, -4],
          [high, 4],
        ]
      : []) {
      pen.fillText(
        band.stacks ? `${100 * value}%` : readable(value),
        box.left - box.strips - 4,
        y(value) + shift,
      );
    }
    pen.save();
    pen.beginPath();
    pen.rect(box.left, top, box.width, height);
    pen.clip();
    pen.fillStyle = spec.theme.paper;
    pen.fill();
    const x = (share) => box.left + pane.shown.axis.along(share);
    (band.stacks ? drawStacks : drawCurves)(pen, pane, band, x, y);
    pen.restore();
  });
}

function drawStacks(pen, { palette }, { stacks, columns }, x, y) {
  const colours = Array.from(stacks[0] ?? [], (_, code) =>
    colourOf(palette, shadeOf(palette, code)),
  );
  stacks.forEach((shares, column) => {
    const left = Math.round(x(columns.left[column]));
    const width = Math.round(x(columns.right[column])) - left;
    // The first value lies on top, as in the legend.
    for (let code = shares.length - 1, below = 0; code >= 0 && width; below += shares[code--]) {
      if (!shares[code]) continue;
      const states = palette.lanes[code] ?? [code];
      const part = shares[code] / states.length;
      states.forEach((state, i) => {
        const top = y(below + shares[code] - i * part);
        pen.fillStyle = colours[state];
        pen.fillRect(left, top, width, y(0) - y(part) + 0.3);
      });
    }
  });
}

function drawCurves(pen, { spec }, { curves, columns }, x, y) {
  pen.fillStyle = pen.strokeStyle = spec.theme.ink;
  pen.lineWidth = 1.5;
  pen.beginPath();
  let isDown = false;
  curves.forEach((values, column) => {
    const [left, right] = [x(columns.left[column]), x(columns.right[column])];
    const centre = values[values.length >> 1];
    if (Number.isNaN(centre)) return void (isDown = false);
    if (values.length === 3) {
      pen.globalAlpha = 0.2;
      pen.fillRect(
        Math.round(left),
        y(values[2]),
        Math.round(right) - Math.round(left),
        y(values[0]) - y(values[2]),
      );
      pen.globalAlpha = 1;
    }
    if (!isDown) pen.moveTo((left + right) / 2 - 1, y(centre));
    pen.lineTo((left + right) / 2, y(centre));
    isDown = true;
  });
  pen.stroke();
}

/** Return the numbers of the band at a pixel, as lines of text. */
export function aboutBand(pane, x, y) {
  const { box, bands, palette } = pane;
  const band = bands[Math.floor(((y - box.head - box.height) / box.under) * bands.length)];
  const share = pane.along(x);
  const column = band.columns.left.findIndex(
    (left, i) => left <= share && share < band.columns.right[i],
  );
  if (column < 0) return [band.title];
  const { body, axis } = pane.shown;
  const { codes, width } = band.columns;
  const when = body.offsets ? axis.format(axis.rounded(x - box.left)) : body.when(column, axis);
  const observed = band.rows.filter((row) => codes[row * width + column] < palette.missing).length;
  const head = [
    band.title,
    `${pane.spec.labels[body.spent ? "spent" : "x"]}: ${when}`,
    `${counted(observed)} observed`,
  ];
  if (!observed) return head;
  if (band.curves) {
    const values = band.curves[column].map(readable);
    const centre = `${band.measure}: ${values[values.length >> 1]}`;
    return [
      ...head,
      centre,
      ...(values.length === 3 ? [`quartiles: ${values[0]} to ${values[2]}`] : []),
    ];
  }
  const lines = Array.from(
    band.stacks[column],
    (part, code) => part && `${valueName(palette, code)}: ${(100 * part).toFixed(1)}%`,
  );
  return [...head, ...lines.filter(Boolean)];
}
