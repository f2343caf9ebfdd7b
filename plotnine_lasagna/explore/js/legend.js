// The names and colours of a palette's values, and its legend.
import { firstWhere } from "./data.js";
import { element, swatch, toggle } from "./dom.js";

export const shadeOf = ({ firsts }, code) => firstWhere(firsts.length, (i) => firsts[i] > code) - 1;

export function colourOf({ colours }, shade) {
  const [red, green, blue, alpha] = colours.subarray(4 * shade, 4 * shade + 4);
  return `rgba(${red}, ${green}, ${blue}, ${alpha / 255})`;
}

/** Name a code's value or, if `wholeShade`, the range of all that have its shade. */
export function valueName(palette, code, wholeShade = false) {
  const { missing, names, numbers, firsts } = palette;
  if (code >= missing) return code === missing ? "missing" : "not observed";
  const name = (i) => names?.[i] ?? `${Number.isInteger(numbers[i]) ? numbers[i] : +numbers[i].toPrecision(6)}`;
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
    const room = Math.floor(26 / (2 + Math.max(...bar.ticks.map(([, text]) => text.length))));
    const step = Math.ceil(bar.ticks.length / Math.max(1, room));
    for (const [at, text] of bar.ticks.filter((_, i) => i % step === 0)) element(ramp, "span", "", text).style.left = `${100 * at}%`;
  }
  return keys.map(({ name, shades }) => {
    const button = Object.assign(toggle(box, "", (on) => action(shades, on)), { title: hint });
    swatch(button, colourOf(palette, shades[0]), name);
    return { button, shades };
  });
}
