// The frame around a view: its state, its controls, and at most one drawing per frame.
import { csv } from "./csv.js";
import { counted, marked } from "./data.js";
import { DoiView } from "./doi.js";
import { button, element, save, swatch, tooltip } from "./dom.js";
import { savePicture } from "./picture.js";
import { RowsView } from "./rows.js";
import { pasted } from "./selection.js";
import { TimeboxView } from "./timebox.js";

const IN_A_NOTEBOOK = 720; // pixels of height

export class App {
  /**
   * @param {import("./spec").Spec} spec
   * @param {Function} [report] hears of every finished gesture
   */
  constructor(host, spec, report) {
    /** @type {any} */
    const View = { timebox: TimeboxView, rows: RowsView }[spec.view] ?? DoiView;
    this.spec = spec;
    this.report = report;
    this.hovered = -1;
    this.state = { panel: 0, ...View.start(spec) };
    const root = (this.root = element(host, "div", "root"));
    root.lasagna = this;
    for (const [name, value] of Object.entries(spec.theme))
      root.style.setProperty(`--lx-${name}`, value);
    root.style.font = this.font(13);
    const height = spec.height ?? (host === document.body ? null : IN_A_NOTEBOOK);
    if (height) root.style.setProperty("--lx-height", `${height}px`);
    const write = (name) => spec.labels[name] && element(root, "div", name, spec.labels[name]);
    write("title");
    write("subtitle");
    this.addControls(element(root, "div", "bar"), Boolean(height));
    this.stage = element(root, "div", "stage");
    this.legends = element(this.stage, "div", "legends");
    if (spec.view !== "rows" && spec.groups.length) {
      const legend = element(this.legends, "div", "legend");
      element(legend, "b", "", spec.labels.fill);
      for (const { name, colour } of spec.groups) swatch(element(legend, "span"), colour, name);
    }
    this.panes = element(this.stage, "div", "panes");
    write("caption");
    const foot = element(root, "div", "foot");
    const notes = element(foot, "div", "notes");
    this.hint = element(notes, "p", "hint");
    this.code = element(notes, "pre", "call");
    this.code.title = "Add this to the plot to draw the view as a static figure";
    this.view = new View(this, this.panes, foot);
    this.hint.title = this.hint.textContent; // a narrow window cuts it short
    this.spoken = element(root, "div", "spoken");
    this.spoken.ariaLive = "polite";
    this.tip = tooltip(root);
    this.stale = true;
    this.draw();
    this.watcher = new ResizeObserver(
      () => `${this.measure()}` !== `${this.size}` && this.relayout(),
    );
    this.watcher.observe(this.panes);
  }

  addControls(bar, canGrow) {
    const { spec } = this;
    this.bar = bar;
    this.addSearch(bar);
    if (spec.view !== "rows" && spec.panels.length > 1) {
      this.chooser = element(bar, "select");
      this.chooser.ariaLabel = "Panel";
      this.chooser.title = "Show another facet panel";
      for (const { title } of spec.panels) element(this.chooser, "option", "", title);
      this.chooser.addEventListener("change", () =>
        this.commit({ panel: this.chooser.selectedIndex }),
      );
    }
    this.reset = button(bar, "Reset", "Go back to the whole plot, with nothing selected", () =>
      this.commit(this.view.clear()),
    );
    const download = () =>
      save("selected.csv", new Blob([csv(this.view.table())], { type: "text/csv" }));
    this.download = button(bar, "Download ids", "Save the selection as a CSV file", download);
    this.download.hidden = !spec.ids;
    button(bar, "Save picture", "Save the view as a PNG file, with its legend", () =>
      savePicture(this),
    );
    if (canGrow && document.fullscreenEnabled) {
      const toggle = () =>
        document.fullscreenElement ? document.exitFullscreen() : this.root.requestFullscreen();
      button(bar, "Full screen", "Fill the screen, or stop doing so", toggle);
    }
    this.status = element(bar, "span", "status");
    this.status.setAttribute("role", "status");
  }

  addSearch(bar) {
    const placeholder = this.spec.view === "rows" ? "Find an id" : "Search names";
    this.search = element(bar, "input");
    this.search.type = "search";
    this.search.placeholder = this.search.ariaLabel = placeholder;
    this.search.title = "Type part of a name, or paste a list of names";
    this.search.hidden = !this.spec.ids;
    this.search.addEventListener("input", () => this.commit({ search: this.search.value }));
    // A field of one line would run the lines of a list together.
    this.search.addEventListener("paste", (event) => {
      const text = event.clipboardData.getData("text");
      if (!/[\n\t]/.test(text)) return;
      event.preventDefault();
      this.commit({ search: pasted(text) });
    });
  }

  font(size, weight = "normal") {
    return `${weight} ${size}px ${JSON.stringify(this.spec.theme.family)}, system-ui, sans-serif`;
  }

  /** Return the width and the height that are left for the panes. */
  measure() {
    return [
      Math.max(280, this.panes.clientWidth || 800),
      Math.max(120, this.panes.clientHeight || 500),
    ];
  }

  change(changes = {}) {
    if ((changes.panel ?? this.state.panel) !== this.state.panel) this.stale = true;
    Object.assign(this.state, changes);
    this.frame ??= requestAnimationFrame(() => this.draw());
  }

  commit(changes) {
    this.change(changes);
    this.draw();
    this.tell();
  }

  tell() {
    this.report?.({ chosen: marked(this.mask), call: this.view.call(), state: this.state });
  }

  relayout() {
    this.stale = true;
    this.change();
  }

  /** Point at a node, perhaps at one time of its series. A keyboard's event is also spoken. */
  hover(node, event, time = -1) {
    const text = node < 0 ? "" : this.view.caption(node, time);
    this.tip(text, event);
    if (event && !event.type) this.spoken.textContent = text;
    if (node === this.hovered && time === this.hoveredTime) return;
    this.hoveredTime = time;
    this.view.overlay((this.hovered = node));
  }

  draw() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    if (this.stale) this.view.layout(...(this.size = this.measure()));
    this.stale = false;
    this.mask = this.view.select();
    this.view.draw();
    this.view.overlay(this.hovered);
    const [chosen, all] = [this.mask.reduce((a, b) => a + b, 0), this.spec.count].map(counted);
    this.status.textContent = this.view.summary?.() ?? `${chosen} of ${all} selected`;
    const what = this.spec.view === "rows" ? "the order of the rows" : "a selection";
    this.code.textContent = this.view.call() || `# The call that reproduces ${what} appears here.`;
    this.download.disabled = !this.mask.some(Boolean);
    if (this.search.value !== this.state.search) this.search.value = this.state.search;
    if (this.chooser) this.chooser.selectedIndex = this.state.panel;
  }

  close() {
    cancelAnimationFrame(this.frame);
    this.watcher.disconnect();
    this.root.remove();
  }
}
