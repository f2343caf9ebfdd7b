// The names and colours of a palette's values, and its legend.
import { firstWhere } from "./data.js";
import { blank, element, swatch, toggle } from "./dom.js";
import { drawKey } from "./marks.js";

export const shadeOf = ({ firsts }, code) => firstWhere(firsts.length, (i) => firsts[i] > code) - 1;

export function colourOf({ colours }, shade) {
  const [red, green, blue, alpha] = colours.subarray(4 * shade, 4 * shade + 4);
  return `rgba(${red}, ${green}, ${blue}, ${alpha / 255})`;
}

/** Name a code's value or, if `wholeShade`, the range of all that have its shade. */
export function valueName(palette, code, wholeShade = false) {
  const { missing, names, numbers, firsts } = palette;
  if (code >= missing) return code === missing ? "missing" : "not observed";
  const name = (i) =>
    names?.[i] ?? `${Number.isInteger(numbers[i]) ? numbers[i] : +numbers[i].toPrecision(6)}`;
  const last = wholeShade ? firsts[shadeOf(palette, code) + 1] - 1 : code;
  return last > code ? `${name(code)} to ${name(last)}` : name(code);
}

/** Add a legend, and return its keys, each with a button that calls `action` with its shades. */
export function legend(parent, palette, hint, action) {
  const { title, keys, bar } = palette;
  if (!title || !(keys.length || bar)) return [];
  const box = element(parent, "div", "legend");
  element(box, "b", "", title);
  if (bar) {
    const ramp = element(box, "div", "ramp");
    ramp.style.background = `linear-gradient(to right, ${bar.colours.join(", ")})`;
    ramp.dataset.colours = bar.colours.join(" ");
    const room = Math.floor(26 / (2 + Math.max(...bar.ticks.map(([, text]) => text.length))));
    const step = Math.ceil(bar.ticks.length / Math.max(1, room));
    for (const [at, text] of bar.ticks.filter((_, i) => i % step === 0))
      element(ramp, "span", "", text).style.left = `${100 * at}%`;
  }
  return keys.map(({ name, shades }) => {
    const button = toggle(box, "", hint, (on, event) => action(shades, on, event));
    swatch(button, colourOf(palette, shades[0]), name);
    return { button, shades };
  });
}

/** Add the legend of a layer of marks, and return a function that draws its keys. */
export function marksLegend(parent, { kind, title, styles }) {
  const named = new Map(styles.filter(({ name }) => name).map((style) => [style.name, style]));
  const box = named.size && kind !== "text" ? element(parent, "div", "legend") : null;
  if (!box) return () => {};
  element(box, "b", "", title);
  const keys = [...named]
    .sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }))
    .map(([name, style]) => {
      const key = element(box, "span", "key");
      const canvas = element(key, "canvas");
      key.append(name);
      return () => drawKey(blank(canvas, 18, 18), kind, style, 18);
    });
  return () => keys.forEach((draw) => draw());
}
