// Write the Python that reproduces the view. A JSON string is a Python string too.
import { isoDate } from "./axis.js";
import { terms } from "./selection.js";

const quote = (text) => JSON.stringify(text);
const sought = (search) =>
  search.includes(" | ") ? `[${terms(search).map(quote).join(", ")}]` : quote(search);
const list = (spec, nodes) => `[${nodes.map((node) => quote(spec.ids[node])).join(", ")}]`;

export function edge(value, { kind }) {
  if (!Number.isFinite(value)) return value > 0 ? 'float("inf")' : 'float("-inf")';
  if (kind === "date") return quote(isoDate(value));
  return kind === "duration" ? quote(`${value}s`) : `${value}`;
}

export function selectionCall(spec, { boxes, picked, search }) {
  const calls = [];
  if (boxes.length) {
    const edges = (box) => box.map((value, i) => edge(value, i < 2 ? spec.x : spec.y)).join(", ");
    calls.push(`stat_timebox(boxes=[${boxes.map((box) => `(${edges(box)})`).join(", ")}])`);
  }
  const options = [];
  if (picked) options.push(`nodes=${list(spec, picked)}`);
  if (search) options.push(`search=${sought(search)}`);
  if (options.length) calls.push(`stat_treebox(${options.join(", ")})`);
  return calls.join(" + ");
}

export function focusCall(spec, { focus, search, picked }, rows) {
  const options = ["tree=tree"];
  if (spec.how === "mean") options.push('fun="mean"');
  if (focus.length === 1) options.push(`focus=${quote(spec.ids[focus[0]])}`);
  if (focus.length > 1) options.push(`focus=${list(spec, focus)}`);
  if (search) options.push(`search=${sought(search)}`);
  if (spec.min_interest !== null) options.push(`min_interest=${spec.min_interest}`);
  const geom = `geom_doi_${spec.view === "doi" ? "tree" : "sankey"}(${options.join(", ")}, rows=${rows})`;
  return picked ? `${geom} + stat_treebox(nodes=${list(spec, picked)})` : geom;
}

/** Write the values of some shades, as `emphasize=` takes them. */
function emphasised({ firsts, missing, sources, numbers }, shades) {
  if (!shades.length) return "None";
  const codes = [...shades]
    .sort((a, b) => a - b)
    .map((shade) => [firsts[shade], firsts[shade + 1] - 1]);
  if (sources || codes.every(([first, last]) => first === last)) {
    const write = (code) => (code >= missing ? "None" : (sources?.[code] ?? numbers[code]));
    return `[${codes.map(([first]) => write(first)).join(", ")}]`;
  }
  // Halfway to the next value, since the page may hold them rounded.
  const between = (code) => +((numbers[code - 1] + numbers[code]) / 2).toPrecision(9);
  const tests = codes
    .filter(([first]) => first < missing)
    .map(([first, last]) => {
      const bounds = [
        first > 0 && `(v > ${between(first)})`,
        last < missing - 1 && `(v < ${between(last + 1)})`,
      ];
      return bounds.filter(Boolean).join(" & ") || "(v == v)";
    });
  return `lambda v: ${tests.join(" | ")}`;
}

/** Return the argument that gives the emphasis, if that is no longer the plot's own. */
export function emphasisArgument({ palettes, panes }, emphasis) {
  const isChanged = palettes.some(
    ({ strong }, i) => `${[...strong].sort()}` !== `${[...emphasis[i]].sort()}`,
  );
  if (!isChanged) return "";
  const written = palettes.map((palette, i) => emphasised(palette, emphasis[i]));
  if (!panes[0].outcome) return `emphasize=${written[0]}`;
  return `emphasize={${written.map((values, i) => `${panes[i].outcome}: ${values}`).join(", ")}}`;
}

/** Write the zoom. `times` and `counts` are the ends in view, or null along an axis that is whole. */
export function zoomCall({ flipped }, { kind }, times, counts) {
  const write = (value) => {
    if (kind === "date") return `pd.Timestamp(${quote(isoDate(value))})`;
    return kind === "duration" ? `pd.Timedelta(seconds=${value})` : value;
  };
  const limits = [
    times && `xlim=(${times.map(write).join(", ")})`,
    counts && `ylim=(${counts.join(", ")})`,
  ];
  const given = limits.filter(Boolean).join(", ");
  return given && `coord_${flipped ? "flip" : "cartesian"}(${given}, expand=False)`;
}

/** Write the stats that give the order and the emphasis, then the zoom, then any notes. */
export function rowsCall(spec, { steps, horizontal, vertical, emphasis, only }, zoom = "") {
  const { firstCall, groups, ofRows } = spec;
  const notes = [];
  const calls = steps.map(({ code, within, up }) => {
    return `stat_sort_rows(by=${code}${within ? `, within=${code}` : ""}${up ? "" : ", ascending=False"})`;
  });
  if (horizontal) calls.push("stat_horizontal_sort()");
  if (vertical) calls.push("stat_vertical_sort()");
  if (vertical && ofRows.length) notes.push(`leave out ${ofRows.join(" and ")}`);
  if (firstCall && (groups[0].unsorted ? steps : calls).length) calls.unshift(firstCall);
  const argument = emphasisArgument(spec, emphasis);
  // A stat hands `emphasize=` on to its geom. One that sorts by a constant moves no row.
  if (argument && !calls.length && !groups[0].unsorted)
    calls.push(firstCall ?? 'stat_sort_rows(by="0")');
  if (argument && calls.length)
    calls[0] = `${calls[0].slice(0, -1)}${calls[0].endsWith("()") ? "" : ", "}${argument})`;
  else if (argument) notes.push(`give the geom ${argument}`);
  if (only) notes.push("on the selected subjects only");
  const code = [...calls, zoom].filter(Boolean).join(" + ");
  return notes.length ? `${code}  # ${notes.join("; ")}`.trim() : code;
}
