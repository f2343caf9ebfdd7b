// Write a table as CSV.

/** Quote a cell. A spreadsheet would run text that starts like a formula, so that gets a quote. */
function cell(value) {
  const text = `${value}`;
  const looksLikeFormula = /^[\s=+\-@＝＋－＠]/.test(text) && !/^-[\d.]+$/.test(text);
  return `"${looksLikeFormula ? "'" : ""}${text.replaceAll('"', '""')}"`;
}

/** Return the text of some rows, with the mark that tells Excel of UTF-8. */
export function csv(rows) {
  return `\ufeff${rows.map((row) => `${row.map(cell).join(",")}\r\n`).join("")}`;
}
