// One subject's own trajectory, under the rows and on their time axis.
import { Axis } from "./axis.js";
import { blank, button, element } from "./dom.js";
import { timeTicks } from "./guides.js";
import { colourOf, valueName } from "./legend.js";
import { fitted, LINE, writeTicks, writeWithHalo } from "./text.js";

const MOST_LEVELS = 8; // with more states, only the subject's own get a line
const MOST_LINES = 2; // of panes

export function showSubject(host, view, subject, width) {
  host.replaceChildren();
  host.hidden = subject < 0;
  if (host.hidden) return;
  const panes = view.panes.filter(({ group }) => group.rowOf[subject] >= 0);
  const close = button(host, "×", "Close this subject", () => view.open(-1));
  close.className = "lx-close";
  close.ariaLabel = close.title;
  element(host, "b", "", view.name(subject));
  element(host, "span", "", ["", ...view.covariates(subject, panes[0].group)].join("  ·  "));
  // Each trajectory lies under its own pane's columns.
  const lines = [...new Set(panes.map(({ frame }) => frame.offsetTop))];
  for (const line of lines.slice(0, MOST_LINES)) {
    const own = panes.filter(({ frame }) => frame.offsetTop === line);
    const trajectories = own.map((pane) => trajectoryOf(pane, pane.group.rowOf[subject]));
    const height = Math.max(...trajectories.map((each) => each.height));
    if (lines.length > 1) element(host, "div", "", own.map((pane) => pane.own.title).join(", "));
    const pen = blank(element(host, "canvas"), width, height + 40);
    own.forEach((pane, i) => drawTrajectory(pen, pane, trajectories[i], height));
  }
  const others = panes.filter(({ frame }) => lines.indexOf(frame.offsetTop) >= MOST_LINES).length;
  if (others) element(host, "div", "", `and in ${others} more panels`);
}

function trajectoryOf({ body, palette }, row) {
  const cells = body
    .row(row)
    .filter(({ at }) => body.codes[at] <= palette.missing)
    .sort((a, b) => a.left - b.left);
  return {
    cells,
    ...levelsOf(
      palette,
      cells.map(({ at }) => body.codes[at]),
    ),
  };
}

/** Return each code's share of the height from the top, and the codes to label. */
function levelsOf({ numbers, missing, lanes }, codes) {
  const own = [...new Set(codes.flatMap((code) => lanes[code] ?? [code]))].sort((a, b) => a - b);
  const seen = own.filter((code) => code < missing);
  if (numbers && seen.length) {
    const [low, high] = [numbers[seen[0]], numbers[seen.at(-1)]];
    const room = own.length > seen.length ? 0.75 : 1;
    const at = (code) =>
      code === missing ? 1 : room * (high > low ? (high - numbers[code]) / (high - low) : 0.5);
    return {
      at,
      labelled: [...new Set([seen[0], seen.at(-1), ...own.slice(seen.length)])],
      height: 60,
    };
  }
  const singles = missing - Object.keys(lanes).length;
  const all = singles > MOST_LEVELS ? own : [...new Set([...Array(singles).keys(), ...own])];
  return {
    at: (code) => all.indexOf(code) / (all.length - 1 || 1),
    labelled: all,
    height: Math.min(LINE * (all.length - 1), 130),
  };
}

function drawTrajectory(
  pen,
  { body, palette, spec, own, view, box, frame },
  { cells, at: level, labelled },
  height,
) {
  pen.font = view.app.font(11);
  pen.textBaseline = "middle";
  const left =
    frame.getBoundingClientRect().left - pen.canvas.getBoundingClientRect().left + box.left;
  const axis = new Axis(own.x, false);
  axis.length = box.width;
  axis.window = view.app.state.horizontal ? [0, 1] : view.x.window;
  const y = (code) => 12 + height * level(code);
  const fill = (fillStyle, ...area) => Object.assign(pen, { fillStyle }).fillRect(...area);
  pen.fillStyle = spec.theme.text;
  writeTicks(pen, timeTicks(body, axis), left, left + box.width + box.titles, height + 20);
  pen.save();
  pen.beginPath();
  pen.rect(left, 4, box.width, height + 16);
  pen.clip();
  fill(spec.theme.paper, left, 4, box.width, height + 16);
  for (const code of labelled) fill(spec.theme.grid, left, y(code) - 0.5, box.width, 1);
  cells.forEach(({ at, left: from, right: to }, i) => {
    const [code, before, x] = [body.codes[at], cells[i - 1], left + axis.along(from)];
    const across = Math.max(1.5, axis.along(to) - axis.along(from));
    const joins =
      before?.right >= from - 1e-9 &&
      [code, body.codes[before.at]].every((each) => each < palette.missing && !palette.lanes[each]);
    if (joins) fill(spec.theme.faded, x - 0.5, y(code), 1, y(body.codes[before.at]) - y(code));
    for (const state of palette.lanes[code] ?? [code]) {
      const thick = palette.numbers ? 3 : 8;
      const colour =
        palette.numbers && state < palette.missing
          ? spec.theme.ink
          : colourOf(palette, state === code ? body.shades[at] : state);
      fill(colour, x, y(state) - thick / 2, across + 0.4, thick);
    }
  });
  pen.restore();
  pen.fillStyle = spec.theme.text;
  const names = labelled.map((code) => valueName(palette, code));
  const isRoom = names.every((name) => pen.measureText(name).width <= box.left - 6);
  pen.textAlign = isRoom ? "right" : "left";
  names.forEach((name, i) => {
    const x = isRoom ? left - 5 : left - box.left + 2;
    writeWithHalo(
      pen,
      fitted(pen, name, box.left + box.width / 4),
      x,
      y(labelled[i]),
      spec.theme.page,
    );
  });
}
