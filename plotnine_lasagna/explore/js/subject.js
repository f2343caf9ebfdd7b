// One subject's own trajectory, under the rows: their values up the page, and time across.
import { Axis } from "./axis.js";
import { blank, element } from "./dom.js";
import { fitted, LINE, timeTicks, writeTicks } from "./guides.js";
import { colourOf, valueName } from "./legend.js";

const MOST_LEVELS = 12; // with more states, only the subject's own get a line
const MOST_PANES = 8;

export function showSubject(host, view, subject, width) {
  host.replaceChildren();
  host.hidden = subject < 0;
  if (host.hidden) return;
  const panes = view.panes.filter(({ group }) => group.rowOf[subject] >= 0);
  element(host, "b", "", view.name(subject));
  element(host, "span", "", ["", ...view.covariates(subject, panes[0].group)].join("  ·  "));
  for (const pane of panes.slice(0, MOST_PANES)) {
    if (pane.own.title) element(host, "div", "", pane.own.title);
    drawTrajectory(element(host, "canvas"), pane, pane.group.rowOf[subject], width);
  }
  if (panes.length > MOST_PANES) element(host, "div", "", `and in ${panes.length - MOST_PANES} more panels`);
}

/** Return each code's share of the height from the top, and the codes to label. */
function levelsOf({ numbers, missing, lanes }, codes) {
  const own = [...new Set(codes.flatMap((code) => lanes[code] ?? [code]))].sort((a, b) => a - b);
  const seen = own.filter((code) => code < missing);
  if (numbers && seen.length) {
    const [low, high] = [numbers[seen[0]], numbers[seen.at(-1)]];
    const room = own.length > seen.length ? 0.75 : 1;
    const at = (code) => (code === missing ? 1 : room * (high > low ? (high - numbers[code]) / (high - low) : 0.5));
    return { at, labelled: [...new Set([seen[0], seen.at(-1), ...own.slice(seen.length)])], height: 80 };
  }
  const singles = missing - Object.keys(lanes).length;
  const all = singles > MOST_LEVELS ? own : [...new Set([...Array(singles).keys(), ...own])];
  return { at: (code) => all.indexOf(code) / (all.length - 1 || 1), labelled: all, height: (LINE + 2) * (all.length - 1) };
}

function drawTrajectory(canvas, { body, palette, spec, own, view }, row, width) {
  const cells = body.row(row).filter(({ at }) => body.codes[at] <= palette.missing).sort((a, b) => a.left - b.left);
  const { at: level, labelled, height } = levelsOf(palette, cells.map(({ at }) => body.codes[at]));
  const pen = blank(canvas, width, height + 44);
  Object.assign(pen, { font: view.app.font(11), textBaseline: "middle", textAlign: "right" });
  const names = labelled.map((code) => valueName(palette, code));
  const left = Math.min(width / 4, 110);
  const axis = Object.assign(new Axis(own.x, false), { length: width - left - 4 });
  const y = (code) => 12 + height * level(code);
  const fill = (fillStyle, ...box) => Object.assign(pen, { fillStyle }).fillRect(...box);
  fill(spec.theme.paper, left, 4, axis.length, height + 16);
  labelled.forEach((code, i) => {
    fill(spec.theme.grid, left, y(code) - 0.5, axis.length, 1);
    Object.assign(pen, { fillStyle: spec.theme.text }).fillText(fitted(pen, names[i], left - 8), left - 6, y(code));
  });
  writeTicks(pen, timeTicks(body, axis), left, width, height + 20);
  cells.forEach(({ at, left: from, right: to }, i) => {
    const [code, before, x] = [body.codes[at], cells[i - 1], left + axis.along(from)];
    const across = Math.max(1.5, axis.along(to) - axis.along(from));
    const joins = before?.right >= from - 1e-9 && [code, body.codes[before.at]].every((each) => each < palette.missing && !palette.lanes[each]);
    if (joins) fill(spec.theme.faded, x - 0.5, y(code), 1, y(body.codes[before.at]) - y(code));
    for (const state of palette.lanes[code] ?? [code]) {
      const thick = palette.numbers ? 3 : 8;
      const colour = palette.numbers && state < palette.missing ? spec.theme.ink : colourOf(palette, state === code ? body.shades[at] : state);
      fill(colour, x, y(state) - thick / 2, across + 0.4, thick);
    }
  });
}
