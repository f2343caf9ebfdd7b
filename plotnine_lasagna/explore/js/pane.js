// One panel of rows: its cells and strips, where they lie on the page, and how they glide.
import { Axis } from "./axis.js";
import { Grid, Spells } from "./body.js";
import { firstWhere } from "./data.js";
import { blank, element } from "./dom.js";
import { bandsOf, inks, paintRows, paintStacks, rgb, tally } from "./paint.js";

export const STRIP = 13; // pixels of width
export const FOOT = 40; // and of height, for the time axis
const GLIDE = 450; // milliseconds
const MANY = 10000; // rows, beyond which they are first blended into bands
const BAND = 2; // pixels of rows that glide together

export class Pane {
  constructor(view, parent, number, group) {
    /** @type {import("./spec").RowsSpec} */
    const spec = view.spec;
    const own = spec.panes[number];
    const paletteNumber = own.outcome ? number : 0;
    this.view = view;
    this.spec = spec;
    this.own = own;
    this.group = group;
    this.paletteNumber = paletteNumber;
    this.palette = spec.palettes[paletteNumber];
    this.outcome = group.panes.push(this) - 1;
    this.timeAxis = new Axis(own.x, false);
    this.body = own.offsets
      ? new Spells(own, this.palette, this.timeAxis)
      : new Grid(own, this.palette, spec.times.values, spec.times.columns[number]);
    const before = spec.groups
      .slice(0, group.number)
      .reduce((sum, { subjects }) => sum + subjects.length, 0);
    this.strips = spec.strips.map(({ palette, codes }) => {
      return new Grid(
        { left: [0], right: [1], codes: codes.subarray(before, before + group.subjects.length) },
        palette,
      );
    });
    this.frame = element(parent, "div", "pane");
    this.spacer = element(this.frame, "div");
    this.cells = element(this.frame, "canvas", "cells");
    this.mover = element(this.frame, "canvas", "cells");
    this.guides = element(this.frame, "canvas", "layer");
    this.top = element(this.frame, "canvas", "rows");
    this.bands = [];
    this.spent = null; // the body and the axis of the horizontal sort
    this.mover.hidden = true;
  }

  /** The body and the axis on show, which the horizontal sort replaces. */
  get shown() {
    return this.view.app.state.horizontal ? this.spent : { body: this.body, axis: this.timeAxis };
  }

  /** The rows' order and edges. */
  get rows() {
    return this.view.stacks[this.group.number];
  }

  /** From left to right: the tree, the names, the strips, the cells and the blocks' titles. Summaries lie `under` the cells. */
  layout({ tree, names, strips, width, titles, head, height, under }) {
    const left = tree + names + strips;
    this.box = {
      tree,
      names,
      strips,
      left,
      width,
      titles,
      head,
      height,
      under,
      outer: left + width + titles,
      tall: head + height + under + FOOT,
    };
    Object.assign(this.spacer.style, {
      width: `${this.box.outer}px`,
      height: `${this.box.tall}px`,
    });
    for (const { style } of [this.cells, this.mover])
      Object.assign(style, { left: `${left - strips}px`, top: `${head}px` });
  }

  /** The window on the rows, counted from the top. */
  get window() {
    const [low, high] = this.view.y.window;
    return [1 - high, 1 - low];
  }

  pixel(share) {
    const [y0, y1] = this.window;
    return this.box.head + ((share - y0) / (y1 - y0)) * this.box.height;
  }

  share(pixel) {
    const [y0, y1] = this.window;
    return y0 + ((pixel - this.box.head) / this.box.height) * (y1 - y0);
  }

  /** Return the share of the time axis at a pixel. */
  along(pixel) {
    const [low, high] = this.view.x.window;
    return low + ((pixel - this.box.left) / this.box.width) * (high - low);
  }

  /** Return the first place that ends below a pixel, or the number of rows. */
  placeAt(pixel) {
    const share = this.share(pixel);
    return firstWhere(this.rows.order.length, (i) => this.rows.bottom[i] > share);
  }

  /** Return the pixels of a window on the cells, and the blocks' tallies if they are stacked. */
  picture(width, height, x, y) {
    const { state } = this.view.app;
    const { body } = this.shown;
    const image = new ImageData(width, height);
    const emphasis = state.emphasis[this.paletteNumber];
    if (this.kept?.rows !== this.rows || this.kept.emphasis !== emphasis) {
      this.kept = {
        rows: this.rows,
        emphasis,
        ink: inks(this.palette, rgb(this.spec.theme.paper), emphasis),
      };
    }
    const { ink } = this.kept;
    if (!state.vertical || !this.rows.blocks.length) {
      // About as many rows to a band as there are bands to a pixel.
      const n = Math.round(Math.sqrt(body.count * this.cells.height));
      const blends =
        !body.offsets && this.rows.order.length > MANY && n * (y[1] - y[0]) >= 2 * height;
      const source = blends
        ? (this.kept.bands ??= bandsOf(body, this.rows, ink, n))
        : [body, this.rows, ink];
      const [cells, rows, colours] = source;
      paintRows(image, cells, rows, colours, x, y, this.spec.gap);
      return { image };
    }
    const tallies = this.rows.blocks.map((block) =>
      tally(body, this.rows, this.group.weights, block, x, width),
    );
    paintStacks(image, tallies, this.rows, ink, this.palette.lanes, y);
    return { image, tallies };
  }

  paint() {
    const { strips, width, height } = this.box;
    cancelAnimationFrame(this.moving);
    this.mover.hidden = true;
    Object.assign(this.shown.axis, { window: this.view.x.window, length: width });
    const pen = blank(this.cells, strips + width, height);
    const device = (pixels) => Math.round((pixels * this.cells.width) / (strips + width));
    const { image, tallies } = this.picture(
      this.cells.width - device(strips),
      this.cells.height,
      this.view.x.window,
      this.window,
    );
    this.tallies = tallies;
    pen.putImageData(image, device(strips), 0);
    if (!strips || tallies) return;
    this.strips.forEach((strip, i) => {
      const own = new ImageData(device(STRIP - 2), this.cells.height);
      paintRows(
        own,
        strip,
        this.rows,
        inks(strip.palette, rgb(this.spec.theme.page)),
        [0, 1],
        this.window,
        0,
      );
      pen.putImageData(own, device(i * STRIP), 0);
    });
  }

  /** Let bands of the new picture travel from where their middle rows lay `before`. */
  glide(before) {
    const { strips, width, height, head } = this.box;
    const { order, top, bottom } = this.rows;
    const bands = [];
    for (let y = 0; y < height;) {
      const i = this.placeAt(head + y + BAND / 2);
      if (i === order.length) break;
      const end = Math.min(height, Math.max(y + BAND, Math.round(this.pixel(bottom[i]) - head)));
      bands.push([y, end - y, this.pixel(before.top[before.place[order[i]]]) - this.pixel(top[i])]);
      y = end;
    }
    const [start, ratio] = [performance.now(), this.cells.height / height];
    const step = () => {
      const done = Math.min(1, (performance.now() - start) / GLIDE);
      const left = (1 + Math.cos(Math.PI * done)) / 2;
      const pen = Object.assign(blank(this.mover, strips + width, height), {
        fillStyle: this.spec.theme.paper,
      });
      pen.fillRect(0, 0, strips + width, height);
      for (const [y, tall, shift] of bands) {
        pen.drawImage(
          this.cells,
          0,
          y * ratio,
          this.cells.width,
          tall * ratio,
          0,
          Math.round(y + shift * left),
          strips + width,
          tall,
        );
      }
      this.mover.hidden = done === 1;
      if (done < 1) this.moving = requestAnimationFrame(step);
    };
    step();
  }
}
