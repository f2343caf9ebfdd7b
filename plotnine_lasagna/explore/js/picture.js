// Save the view as a PNG: its titles, legends and panes, without the controls.
import { density, save } from "./dom.js";

const WIDTH = 2400; // pixels, at least
const MARGIN = 16;

/** Draw an element's canvases, swatches and text where the browser has laid them out. */
function copy(pen, node) {
  if (node instanceof Text) return copyText(pen, node);
  if (node.hidden || node.matches(".lx-rows, .lx-close")) return;
  const { x, y, width, height } = node.getBoundingClientRect();
  const style = getComputedStyle(node);
  if (node instanceof HTMLCanvasElement && width && height) {
    pen.globalAlpha = +style.opacity;
    pen.drawImage(node, x, y, width, height);
    pen.globalAlpha = 1;
  } else if (node.matches(".lx-swatch, .lx-ramp")) {
    const colours = node.dataset.colours?.split(" ") ?? [style.backgroundColor];
    const fill = pen.createLinearGradient(x, 0, x + width, 0);
    colours.forEach((colour, i) => fill.addColorStop(i / (colours.length - 1 || 1), colour));
    pen.fillStyle = fill;
    pen.fillRect(x, y, width, height);
  }
  for (const child of node.childNodes) copy(pen, child);
}

/** Word by word, so that lines break where they do on the page. */
function copyText(pen, node) {
  const style = getComputedStyle(node.parentElement);
  pen.font = `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
  pen.fillStyle = style.color;
  pen.textBaseline = "middle";
  const range = document.createRange();
  for (const word of node.data.matchAll(/\S+/g)) {
    range.setStart(node, word.index);
    range.setEnd(node, word.index + word[0].length);
    const { x, y, height } = range.getBoundingClientRect();
    pen.fillText(word[0], x, y + height / 2);
  }
}

/** Return the top and bottom of what an element shows, even if some of it is scrolled away. */
function spanOf(part) {
  const boxes = [...part.querySelectorAll(".lx-pane, .lx-legend")].map((each) =>
    each.getBoundingClientRect(),
  );
  if (!boxes.length) boxes.push(part.getBoundingClientRect());
  return [Math.min(...boxes.map(({ top }) => top)), Math.max(...boxes.map(({ bottom }) => bottom))];
}

/** Return the view on one canvas. It is drawn again for that, at a finer grain. */
export function picture(app) {
  const frame = app.stage.getBoundingClientRect();
  const ratio = Math.max(2, Math.ceil(WIDTH / frame.width));
  const redraw = (forced) => {
    density.forced = forced;
    app.stale = true;
    app.draw();
  };
  app.hover(-1);
  redraw(ratio);
  const chosen = app.root.querySelectorAll(
    ".lx-title, .lx-subtitle, .lx-legends, .lx-panes, .lx-caption",
  );
  const parts = [...chosen].map((part) => ({ part, span: spanOf(part) }));
  const canvas = document.createElement("canvas");
  canvas.width = ratio * (frame.width + 2 * MARGIN);
  canvas.height = ratio * parts.reduce((sum, { span }) => sum + span[1] - span[0] + 6, 2 * MARGIN);
  const pen = canvas.getContext("2d");
  pen.fillStyle = app.spec.theme.page;
  pen.fillRect(0, 0, canvas.width, canvas.height);
  let top = MARGIN;
  for (const { part, span } of parts) {
    pen.setTransform(
      ratio,
      0,
      0,
      ratio,
      Math.round(ratio * (MARGIN - frame.left)),
      Math.round(ratio * (top - span[0])),
    );
    copy(pen, part);
    top += span[1] - span[0] + 6;
  }
  redraw(0);
  return canvas;
}

export function savePicture(app) {
  picture(app).toBlob((blob) => save("view.png", blob));
}
