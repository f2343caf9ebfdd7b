// The data of a page, as Python describes it and `unpack` returns it.

type Numbers = Uint8Array | Uint16Array | Uint32Array | Float32Array | Float64Array;

interface Theme {
  page: string;
  paper: string;
  ink: string;
  text: string;
  grid: string;
  faded: string;
  accent: string;
  family: string;
}

/** An axis: some values, their shares of its length, and its ticks. */
interface Scale {
  knots: number[];
  at: number[];
  breaks: number[];
  labels: string[];
  kind: string;
  items?: string[] | null;
  zone?: string | null;
  ofDay?: boolean;
}

/** A code stands for a value, with missing and blank last. A shade is a run of codes that look alike. */
interface Palette {
  title: string;
  /** The first code of each shade. */
  firsts: Numbers;
  /** Red, green, blue and alpha of each shade. */
  colours: Numbers;
  missing: number;
  numbers: Numbers | null;
  names: string[] | null;
  /** Each value as Python. */
  sources: string[] | null;
  lanes: Record<string, number[]>;
  strong: number[];
  keys: { name: string; shades: number[] }[];
  bar: { colours: string[]; ticks: [number, string][] } | null;
}

interface Ranks {
  up?: Numbers;
  down?: Numbers | null;
  known?: number;
  kinds?: Numbers;
}

/** Rows that share one order. */
interface GroupData {
  subjects: Numbers;
  weights: Numbers;
  sizes: number[];
  titles: string[];
  splitBy: string[];
  unsorted: Numbers | null;
  yScale: number;
  branches: Numbers | null;
  clusters: Numbers | null;
}

interface MarkStyle {
  name: string;
  colour: string | null;
  fill: string | null;
  width: number;
  dashes: number[];
  arrow: boolean;
  outlines?: number[][][];
  size?: number;
  ha?: string;
  va?: string;
  angle?: number;
}

/** A layer's marks in one pane, with two numbers for each in `x`, `y` and `rows`. */
interface MarkData {
  x: Numbers;
  y: Numbers;
  rows: Numbers | null;
  style: Numbers;
  labels: string[] | null;
}

interface PaneData {
  title: string;
  outcome: string | null;
  place: number[];
  oneAxis: boolean;
  x: Scale;
  codes: Numbers;
  spans: Numbers;
  times: Numbers | null;
  tails: Numbers | null;
  marks: MarkData[];
  summaries: { measure: string; byBlock: boolean }[];
  // Of a grid:
  left?: Numbers;
  right?: Numbers;
  named?: boolean;
  // Of spells:
  offsets?: Numbers;
  start?: Numbers;
  end?: Numbers;
}

interface Common {
  theme: Theme;
  labels: {
    title: string;
    subtitle: string;
    caption: string;
    x: string;
    y: string | null;
    fill?: string;
    spent?: string;
    count?: string;
  };
  height: number | null;
  count: number;
  ids: string[] | null;
  lowered: string[];
}

export interface RowsSpec extends Common {
  view: "rows";
  idName: string;
  gap: number;
  axis: string;
  weighted: boolean;
  calendar: boolean;
  flipped: boolean;
  ofRows: string[];
  sortedBy: string;
  ownSort: { code: string; up: boolean } | null;
  firstCall: string | null;
  vertical: number[] | null;
  groups: GroupData[];
  panes: PaneData[];
  palettes: Palette[];
  strips: { palette: Palette; codes: Numbers }[];
  marks: { kind: string; title: string; styles: MarkStyle[] }[];
  keys: { label: string; outcome: string | null; code: string; ranks: Ranks[] }[];
  columns: {
    label: string;
    code: string;
    ranks: Ranks[];
    values: { codes: Numbers; names: string[] }[] | null;
  }[];
  times: { values: Numbers; codes: (string | null)[]; columns: (Numbers | null)[] };
}

export interface TreeSpec extends Common {
  view: "timebox" | "doi" | "sankey";
  names: string[];
  /** Whether the plot would write each name. */
  written: boolean[];
  parent: number[] | null;
  children?: number[][];
  depth?: Int32Array;
  colours: string[];
  panels: {
    title: string;
    times: Float64Array;
    gaps: Float64Array;
    size: Float64Array;
    values?: Float64Array;
    parts?: Float64Array;
  }[];
  groups: { name: string; colour: string }[];
  how: string;
  picked: number[] | null;
  // Of series:
  x?: Scale;
  y?: Scale;
  window?: number[];
  boxes?: number[][];
  // Of a folded tree:
  focus?: number[];
  rows?: number | null;
  search?: string;
  min_interest?: number | null;
}

export type Spec = RowsSpec | TreeSpec;
export type { GroupData, MarkStyle, Palette, PaneData, Scale };
