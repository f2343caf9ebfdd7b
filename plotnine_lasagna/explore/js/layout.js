// Where the panes of rows lie, and how each shares its room.
import { counted, largest } from "./data.js";
import { clamp } from "./dom.js";
import { TITLE } from "./guides.js";
import { FOOT, STRIP } from "./pane.js";

const NARROWEST_PANE = 270; // pixels
const LOWEST_PANE = 90; // pixels of cells; with less room, the panes scroll
const TALLEST_ROW = 60;
const GAP = 10;

/** Return the widths of what lies beside the cells, in a pane of some width. */
function marginsOf(view, width) {
  const { spec, stacks, groups, app } = view;
  view.pen ??= document.createElement("canvas").getContext("2d");
  view.pen.font = app.font(11, "bold");
  const widest = (texts, most) =>
    Math.ceil(Math.min(most, largest(texts.map((text) => view.pen.measureText(text).width))));
  view.longestId ??= spec.ids?.reduce((most, id) => (id.length > most.length ? id : most)) ?? "";
  const labels = [view.longestId, counted(Math.round(stacks[0].extent)), "100%"];
  const blocks = stacks.flatMap((each) => each.blocks.slice(0, 200)).filter(({ title }) => title);
  const titles = blocks.flatMap(({ title, first, last }) => [
    title,
    `n = ${counted(last - first + 1)}`,
  ]);
  const hasTree =
    groups.some(({ branches }) => branches) && !app.state.steps.length && !app.state.only;
  return {
    tree: hasTree ? Math.round(Math.min(110, width / 8)) : 0,
    names: TITLE + 9 + widest(labels, width / 6),
    strips: spec.strips.length ? spec.strips.length * STRIP + 2 : 0,
    titles: titles.length ? 12 + widest(titles, width / 5) : 0,
  };
}

/** Return the heights of a pane's title, its cells and the summaries under them. */
function heightsOf({ spec, panes, stacks }, room) {
  const head = spec.panes[0].title ? 22 : 2;
  const free = Math.max(Math.floor(room - head - FOOT), LOWEST_PANE);
  const bands = largest(panes.map((pane) => pane.bands.length));
  const under =
    bands * Math.round(clamp((0.4 * free) / (bands || 1), 40, Math.max(70, 0.16 * free)));
  const rows = largest(stacks.map(({ order }) => order.length));
  return { head, under, height: Math.max(LOWEST_PANE, Math.min(free - under, TALLEST_ROW * rows)) };
}

/** Lay the panes out as the facets are, or in fewer columns if those would be too narrow. */
export function arrangePanes(view, width, height) {
  const { spec, panes, groups, grid } = view;
  const wanted = largest(spec.panes.map(({ place }) => place[1]));
  const columns = clamp(Math.floor(width / NARROWEST_PANE), 1, wanted);
  const places = spec.panes.map(({ place }, i) =>
    columns === wanted ? place : [Math.floor(i / columns) + 1, (i % columns) + 1],
  );
  // Outcomes write what their rows share only once.
  const isShared = groups.length < panes.length;
  const copies = isShared ? 1 : columns;
  const { titles, ...before } = marginsOf(view, width / copies);
  const margins =
    copies * (before.tree + before.names + before.strips + titles) + GAP * (columns - 1);
  const cells = Math.max(40, Math.floor((width - margins) / columns));
  const heights = heightsOf(view, height / largest(places.map(([row]) => row)));
  grid.style.gridTemplateColumns = `repeat(${columns}, max-content)`;
  grid.style.columnGap = `${GAP}px`;
  panes.forEach((pane, i) => {
    const [row, column] = places[i];
    const left = isShared && column > 1 ? { tree: 0, names: 0, strips: 0 } : before;
    pane.frame.style.gridArea = `${row} / ${column}`;
    pane.layout({
      ...heights,
      ...left,
      width: cells,
      titles: isShared && column < columns ? 0 : titles,
    });
  });
}
