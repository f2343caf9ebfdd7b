// The parts of the page's script that need no browser.
import assert from "node:assert/strict";
import { test } from "node:test";

const load = (name) => import(`../../../plotnine_lasagna/explore/js/${name}.js`);
const { Axis } = await load("axis");
const { emphasisArgument, rowsCall, zoomCall } = await load("calls");
const { csv } = await load("csv");
const { Group, stack } = await load("order");
const { pasted, seek } = await load("selection");
const { centresOf, entropyOf, inColumns, sharesOf } = await load("summaries");
const { fitted, spread } = await load("text");

test("a list finds whole ids, and one text finds all that hold it", () => {
  const ids = ["p1", "p10", "Korea, Rep.", "p2"];
  const spec = { ids, lowered: ids.map((id) => id.toLowerCase()) };
  assert.deepEqual(seek(spec, pasted('p1\r\n"p2"\tp9\n')), { found: [0, 3], unknown: ["p9"] });
  assert.deepEqual(seek(spec, "p2, p1").found, [3, 0]);
  assert.deepEqual(seek(spec, "P1").found, [0, 1]);
  assert.deepEqual(seek(spec, "Korea, Rep.").found, [2]);
});

test("cells of a CSV are quoted, and never formulas", () => {
  assert.equal(csv([["=a", -5, 'b"c']]), `\ufeff"'=a","-5","b""c"\r\n`);
});

test("summaries are weighted, and leave out missing values", () => {
  const columns = { codes: Uint8Array.of(0, 2, 1, 2, 1, 0), width: 2 };
  const [rows, weights] = [
    [0, 1, 2],
    [2, 1, 1],
  ];
  const shares = sharesOf(columns, rows, weights, 2);
  assert.deepEqual(
    shares.map((each) => [...each]),
    [
      [0.5, 0.5],
      [1, 0],
    ],
  );
  assert.deepEqual(shares.map(entropyOf), [1, 0]);
  const value = (code) => [10, 20][code];
  assert.deepEqual(centresOf(columns, rows, weights, 2, value, "median")[0], [10, 15, 20]);
  assert.deepEqual(centresOf(columns, rows, weights, 2, value, "mean"), [[15], [10]]);
});

test("a default tail is no part of a summary", () => {
  const body = { offsets: [0, 1], count: 1, codes: [0], left: [0], right: [1] };
  const { codes } = inColumns(body, [0.25], 2);
  assert.equal(codes.filter((code) => code === 0).length, codes.length / 4);
});

test("sorts are stable, and hidden rows leave their blocks", () => {
  const rows = {
    subjects: [0, 1, 2, 3],
    weights: [1, 1, 1, 1],
    sizes: [3, 1],
    titles: ["a", "b"],
    splitBy: [],
    yScale: 1,
  };
  const keys = [{ ranks: [{ up: Uint8Array.of(1, 0, 1, 0), known: 2 }] }];
  const groups = [new Group({ count: 4, groups: [rows], keys }, 0)];
  const steps = [{ list: "keys", index: 0, up: false }];
  assert.deepEqual([...stack(groups, steps)[0].order], [0, 2, 1, 3]);
  const [only] = stack(groups, steps, [0, 1, 1, 0]);
  assert.deepEqual([...only.place], [-1, 1, 0, -1]);
  assert.deepEqual(only.blocks, [{ first: 0, last: 1, title: "a" }]);
});

test("the call has the emphasis in its first stat, and then the zoom", () => {
  const states = { firsts: [0, 1, 2, 3], missing: 2, sources: ['"a"', '"b"'], strong: [] };
  const spec = { palettes: [states], panes: [{}], groups: [{}], ofRows: [] };
  const zoom = zoomCall({}, { kind: "number" }, [1, 2], null);
  assert.equal(
    rowsCall(spec, { steps: [], vertical: true, emphasis: [[2, 1]] }, zoom),
    'stat_vertical_sort(emphasize=["b", None]) + coord_cartesian(xlim=(1, 2), expand=False)',
  );
  const classes = { firsts: [0, 2, 4, 5], missing: 4, numbers: [1, 2, 4, 8], strong: [] };
  assert.equal(
    emphasisArgument({ ...spec, palettes: [classes] }, [[1]]),
    "emphasize=lambda v: (v > 3)",
  );
});

test("an axis turns pixels back into the shortest values", () => {
  const axis = new Axis({ knots: [0, 10], at: [0, 1], kind: "number" }, false);
  axis.length = 300;
  axis.window = [0.5, 1];
  assert.equal(axis.rounded(axis.pixel(7.25)), 7.25);
});

test("text is cut to its room, and labels are moved apart", () => {
  const pen = { measureText: (text) => ({ width: text.length }) };
  assert.equal(fitted(pen, "relapse", 4), "rel…");
  assert.deepEqual(spread([0, 1, 19, 20], 5, 2, 20), [2, 7, 15, 20]);
});
