// Write the Python that reproduces the view. A JSON string is a Python string too.
import { isoDate } from "./axis.js";
import { terms } from "./selection.js";

const quote = (text) => JSON.stringify(text);
const sought = (search) => (search.includes(" | ") ? `[${terms(search).map(quote).join(", ")}]` : quote(search));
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
  if (spec.how === "mean") options.push('how="mean"');
  if (focus.length === 1) options.push(`focus=${quote(spec.ids[focus[0]])}`);
  if (focus.length > 1) options.push(`focus=${list(spec, focus)}`);
  if (search) options.push(`search=${sought(search)}`);
  if (spec.min_interest !== null) options.push(`min_interest=${spec.min_interest}`);
  const geom = `geom_doi_${spec.view === "doi" ? "tree" : "sankey"}(${options.join(", ")}, rows=${rows})`;
  return picked ? `${geom} + stat_treebox(nodes=${list(spec, picked)})` : geom;
}

export function sortCall({ firstCall, groups, ofRows }, { steps, horizontal, vertical }) {
  const calls = steps.map(({ code, within, up }) => {
    return `stat_sort_rows(by=${code}${within ? `, within=${code}` : ""}${up ? "" : ", ascending=False"})`;
  });
  if (horizontal) calls.push("stat_horizontal_sort()");
  if (vertical) calls.push(`stat_vertical_sort()${ofRows.length ? `  # leave out ${ofRows.join(" and ")}` : ""}`);
  return (firstCall && (groups[0].unsorted ? steps : calls).length ? [firstCall, ...calls] : calls).join(" + ");
}
