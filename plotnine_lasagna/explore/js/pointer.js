// What the pointer and the keys do on a pane of rows.
import { aboutBand } from "./bands.js";
import { edge } from "./calls.js";
import { counted, firstWhere } from "./data.js";
import { blank, clamp, eventAt, gestures, takeKeys } from "./dom.js";
import { eachBranch, spanOf } from "./guides.js";
import { valueName } from "./legend.js";
import { aboutMarks } from "./marks.js";
import { placed } from "./overview.js";
import { climb } from "./paint.js";

const KEYS = `Rows of subjects. Arrows move, and select with Shift. Enter opens a subject, Space selects it, B selects
its block and S sorts by the time. Plus and minus zoom, and 0 shows all.`;

export class Pointer {
  constructor(pane) {
    this.pane = pane;
    this.view = pane.view;
    this.app = pane.view.app;
    this.cursor = { place: 0, share: null };
    takeKeys(pane.top, `${pane.own.title} ${KEYS}`, (event) => this.type(event));
    gestures(pane.top, {
      press: (at, event) => this.press(at, event),
      hover: (at, event) => this.point(this.find(at), event),
      leave: () => this.point(null),
    });
    pane.top.addEventListener("wheel", (event) => this.scroll(event), { passive: false });
    pane.top.addEventListener("blur", () => this.point(null));
  }

  /** Return what lies at a pixel: a text, the places and the cell to outline, and what a click does.
   * @returns {any} */
  find([x, y]) {
    const { pane, view } = this;
    const { box, rows } = pane;
    const across = x >= box.left && x < box.left + box.width;
    if (y >= box.head + box.height + box.under) return across ? this.time(x) : null;
    if (y >= box.head + box.height)
      return across ? { text: aboutBand(pane, x, y).join("\n") } : null;
    const place = pane.placeAt(y);
    if (y < box.head) return null;
    if (x < box.tree) return this.app.state.vertical ? null : this.branch(x, y);
    if (place === rows.order.length || rows.top[place] > pane.share(y)) return null;
    const block = rows.blocks.find(({ last }) => last >= place);
    if (x >= box.left + box.width)
      return block.title ? this.range(block.first, block.last, `${block.title}\n`) : null;
    if (this.app.state.vertical) return across ? this.stack(block, x, y) : null;
    const subject = pane.group.subjects[rows.order[place]];
    const cell =
      across &&
      pane.shown.body.find(rows.order[place], pane.along(x), pane.along(x + 3) - pane.along(x));
    const lines = [
      view.name(subject),
      ...(cell ? this.about(cell.at) : []),
      ...aboutMarks(pane, x, y),
      block.title,
      ...view.covariates(subject, pane.group),
    ];
    const click = (event) => {
      this.cursor = { place, share: clamp(pane.along(x), 0, 1) };
      if (event.shiftKey) view.pickOne(subject);
      else view.open(subject);
    };
    return {
      text: [...new Set(lines)].filter(Boolean).join("\n"),
      places: [place, place],
      cell,
      click,
    };
  }

  about(at) {
    const { body, axis } = this.pane.shown;
    const { palette, spec } = this.pane;
    const value = valueName(palette, body.codes[at], body.spent);
    return [
      `${spec.labels[body.spent ? "spent" : "x"]}: ${body.when(at, axis)}`,
      palette.title && `${palette.title}: ${value}`,
    ];
  }

  range(first, last, title = "") {
    const click = (event) => this.view.pick(this.pane, first, last, event.shiftKey);
    return { text: `${title}Select ${counted(last - first + 1)}`, places: [first, last], click };
  }

  branch(x, y) {
    let [best, least] = [null, 7];
    eachBranch(this.pane, (own, parent, middle, from, to, first, last) => {
      const gap = Math.min(
        Math.hypot(x - own, y - clamp(y, from, to)),
        Math.hypot(x - clamp(x, parent, own), y - middle),
      );
      if (gap < least) [best, least] = [[first, last], gap];
    });
    return best && this.range(best[0], best[1]);
  }

  stack(block, x, y) {
    const { rows, box, palette, tallies, shown } = this.pane;
    const own = tallies[rows.blocks.indexOf(block)];
    const height = (rows.bottom[block.last] - this.pane.share(y)) * rows.extent;
    let [found, total] = [null, 0];
    climb(own, Math.floor(((x - box.left) / box.width) * own.slots.length), (shade, low, high) => {
      if (low <= height && height < high) found = { shade, weight: high - low };
      total = high;
    });
    if (!found) return null;
    const when = shown.body.offsets
      ? shown.axis.format(shown.axis.rounded(x - box.left))
      : shown.body.when(shown.body.column(this.pane.along(x)), shown.axis);
    const share = `${counted(+found.weight.toPrecision(6))} of ${counted(+total.toPrecision(6))} (${((100 * found.weight) / total).toFixed(1)}%)`;
    const time = `${this.app.spec.labels[shown.body.spent ? "spent" : "x"]}: ${when}`;
    return {
      text: [valueName(palette, palette.firsts[found.shade], true), time, share, block.title].join(
        "\n",
      ),
    };
  }

  /** Offer to sort by the time at a pixel, as `key.at` would. */
  time(x) {
    const { body, timeAxis, box, spec, own, outcome } = this.pane;
    const timeSpent = this.app.state.horizontal || spec.axis === "spent";
    if (timeSpent || !spec.panes.every((pane) => pane.oneAxis)) return null;
    const column = body.offsets ? -1 : body.column(this.pane.along(x));
    let time = body.offsets ? timeAxis.rounded(x - box.left) : body.times[column];
    if (body.offsets && own.x.items) time = Math.round(time);
    const { values, codes } = spec.times;
    const listed = firstWhere(values.length, (i) => values[i] >= time);
    const written = values.length ? values[listed] === time && codes[listed] : edge(time, own.x);
    if (!written) return null;
    const label = `${spec.labels.x} ${column < 0 ? timeAxis.format(time) : body.when(column, timeAxis)}`;
    const code = `key.at(${written}${own.outcome ? `, outcome=${own.outcome}` : ""})`;
    const share = this.pane.along(x);
    const cell = column < 0 ? { left: share, right: share } : body.find(0, share);
    return {
      text: `Sort by ${label}`,
      places: [0, this.pane.rows.order.length - 1],
      cell,
      click: () => this.view.sortByTime({ code, time, outcome, label }),
    };
  }

  point(target, event) {
    const { box, spec, top, shown } = this.pane;
    this.app.tip(target?.text ?? "", event);
    top.style.cursor = target?.click ? "pointer" : "default";
    const pen = blank(top, box.outer, box.tall);
    if (!target?.places) return;
    const [y0, y1] = spanOf(this.pane, target.places[0], target.places[1]);
    const outline = (x0, x1, grown) => {
      for (const [strokeStyle, lineWidth] of [
        [spec.theme.page, 3],
        [spec.theme.text, 1],
      ]) {
        Object.assign(pen, { strokeStyle, lineWidth }).strokeRect(
          x0 - grown,
          y0 - grown,
          x1 - x0 + 2 * grown,
          y1 - y0 + 2 * grown,
        );
      }
    };
    outline(box.left, box.left + box.width, 0.5);
    const pixel = (share) => box.left + clamp(shown.axis.along(share), 0, box.width);
    if (target.cell) outline(pixel(target.cell.left), pixel(target.cell.right), 1.5);
  }

  press(from, event) {
    const { pane, view } = this;
    const click = () => this.find(from)?.click?.(event);
    const before = [view.x.window, view.y.window];
    if (event.altKey || event.pointerType === "touch" || this.app.state.vertical) {
      return {
        click,
        drag: ([x, y]) => this.pan(before, from[0] - x, from[1] - y),
        release: () => this.app.commit(),
      };
    }
    let places = null;
    const drag = ([, y]) => {
      const within = (pixel) => clamp(pixel, pane.box.head, pane.box.head + pane.box.height);
      places = [from[1], y]
        .map((pixel) => Math.min(pane.placeAt(within(pixel)), pane.rows.order.length - 1))
        .sort((a, b) => a - b);
      this.point({ places });
    };
    return { click, drag, release: () => view.pick(pane, ...places, event.shiftKey) };
  }

  pan(windows, right, down) {
    const moves = [right / this.pane.box.width, -down / this.pane.box.height];
    this.view.overview.zoom((axis, i) => {
      const [low, high] = windows[i];
      return placed(low + moves[i] * (high - low), high - low, axis);
    });
  }

  /** Zoom with Ctrl, which a pinch also sends. Else pan, but let the page scroll until zoomed in. */
  scroll(event) {
    const { view, pane } = this;
    const zooms = event.ctrlKey || event.metaKey;
    if (!zooms && !view.overview.zoomed) return;
    event.preventDefault();
    this.point(null);
    const [dx, dy] = [event.deltaX, event.deltaY].map(
      (delta) => delta * (event.deltaMode ? 30 : 1),
    );
    const [right, down] = event.shiftKey ? [dx + dy, 0] : [dx, dy];
    if (!zooms) return this.pan([view.x.window, view.y.window], right, down);
    const about = [
      (event.offsetX - pane.box.left) / pane.box.width,
      1 - (event.offsetY - pane.box.head) / pane.box.height,
    ];
    view.zoom(
      Math.exp(clamp(dx + dy, -100, 100) / 200),
      about.map((share) => clamp(share, 0, 1)),
      event.shiftKey,
    );
  }

  type(event) {
    const { pane, view, cursor } = this;
    const { rows, box } = pane;
    if (!rows.order.length) return false;
    cursor.place = Math.min(cursor.place, rows.order.length - 1);
    const page = Math.max(
      1,
      Math.round((pane.placeAt(box.head + box.height) - pane.placeAt(box.head)) / 4),
    );
    const down = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -page,
      PageDown: page,
      Home: -Infinity,
      End: Infinity,
    }[event.key];
    const across = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const subject = pane.group.subjects[rows.order[cursor.place]];
    const block = rows.blocks.find(({ last }) => last >= cursor.place);
    const middles = pane.shown.body
      .row(rows.order[cursor.place])
      .map(({ left, right }) => (left + right) / 2)
      .sort((a, b) => a - b);
    cursor.share ??= middles[0] ?? 0;
    const zoom = (factor) => () =>
      view.zoom(
        factor,
        this.pixels().map((pixel, i) =>
          i ? 1 - (pixel - box.head) / box.height : (pixel - box.left) / box.width,
        ),
      );
    const action = {
      Enter: () => view.open(subject),
      " ": () => view.pickOne(subject),
      b: () => view.pick(pane, block.first, block.last, event.shiftKey),
      s: () => this.time(this.pixels()[0])?.click(),
      "+": zoom(0.5),
      "=": zoom(0.5),
      "-": zoom(2),
      0: () => view.overview.reset(),
      Escape: () => this.app.commit({ picked: [], subject: -1 }),
    }[event.key.length === 1 ? event.key.toLowerCase() : event.key];
    if (event.altKey || !(down || across || action)) return false;
    const from = cursor.place;
    if (down) cursor.place = clamp(from + down, 0, rows.order.length - 1);
    if (down && event.shiftKey)
      view.pick(pane, Math.min(from, cursor.place), Math.max(from, cursor.place), true);
    if (across)
      cursor.share =
        (across > 0
          ? middles.find((x) => x > cursor.share)
          : middles.findLast((x) => x < cursor.share)) ?? cursor.share;
    action?.();
    cursor.place = Math.min(cursor.place, pane.rows.order.length - 1);
    if (cursor.place < 0) return true;
    view.reveal(pane, cursor.place, cursor.share);
    this.app.draw();
    const [x, y] = this.pixels();
    const target = this.find([x, y]);
    this.point(target, eventAt(pane.top, x, y));
    this.app.spoken.textContent = target?.text ?? "";
    return true;
  }

  /** Return where the keyboard's cursor is. */
  pixels() {
    const { rows, box, shown } = this.pane;
    const { place, share } = this.cursor;
    return [
      box.left + shown.axis.along(share),
      this.pane.pixel((rows.top[place] + rows.bottom[place]) / 2),
    ];
  }
}
