// The frame around a view: its state, its controls, and at most one drawing per frame.
import { counted, marked } from "./data.js";
import { DoiView } from "./doi.js";
import { button, element, swatch, tooltip } from "./dom.js";
import { RowsView } from "./rows.js";
import { TimeboxView } from "./timebox.js";

export class App {
  /** `report` hears of every finished gesture. */
  constructor(host, spec, report = () => {}) {
    const View = { timebox: TimeboxView, rows: RowsView }[spec.view] ?? DoiView;
    Object.assign(this, { spec, report, hovered: -1, state: { panel: 0, ...View.start(spec) } });
    const root = (this.root = element(host, "div", "root"));
    root.lasagna = this;
    for (const [name, value] of Object.entries(spec.theme)) root.style.setProperty(`--lx-${name}`, value);
    root.style.font = this.font(13);
    if (spec.labels.title) element(root, "div", "title", spec.labels.title);
    this.addControls(element(root, "div", "bar"));
    this.stage = element(root, "div", "stage");
    this.view = new View(this, this.stage, element(root, "div", "foot"));
    this.code = element(root, "pre", "call");
    this.tip = tooltip(root);
    this.stale = true;
    this.draw();
    this.watcher = new ResizeObserver(() => this.measure() !== this.width && this.relayout());
    this.watcher.observe(this.stage);
  }

  addControls(bar) {
    const placeholder = this.spec.view === "rows" ? "Find an id" : "Search names";
    this.bar = bar;
    this.search = Object.assign(element(bar, "input"), { type: "search", placeholder, hidden: !this.spec.ids });
    this.search.setAttribute("aria-label", placeholder);
    this.search.addEventListener("input", () => this.commit({ search: this.search.value }));
    if (this.spec.panels?.length > 1) {
      this.chooser = element(bar, "select");
      this.chooser.setAttribute("aria-label", "Panel");
      for (const { title } of this.spec.panels) element(this.chooser, "option", "", title);
      this.chooser.addEventListener("change", () => this.commit({ panel: this.chooser.selectedIndex }));
    }
    button(bar, "Reset", () => this.commit(this.view.clear()));
    const { groups, labels, view } = this.spec;
    const legend = view !== "rows" && groups.length && element(bar, "div", "legend", labels.fill);
    for (const { name, colour } of legend ? groups : []) swatch(element(legend, "span"), colour, name);
    this.status = element(bar, "span", "status");
    this.status.setAttribute("role", "status");
  }

  font(size, weight = "normal") {
    return `${weight} ${size}px ${JSON.stringify(this.spec.theme.family)}, system-ui, sans-serif`;
  }

  measure() {
    return Math.max(280, this.stage.clientWidth || 800);
  }

  change(changes = {}) {
    if ((changes.panel ?? this.state.panel) !== this.state.panel) this.stale = true;
    Object.assign(this.state, changes);
    this.frame ??= requestAnimationFrame(() => this.draw());
  }

  commit(changes) {
    this.change(changes);
    this.draw();
    this.report({ chosen: marked(this.mask), call: this.view.call(), state: this.state });
  }

  relayout() {
    this.stale = true;
    this.change();
  }

  hover(node, event) {
    this.tip(node < 0 ? "" : this.view.caption(node), event);
    if (node !== this.hovered) this.view.overlay((this.hovered = node));
  }

  draw() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    if (this.stale) this.view.layout((this.width = this.measure()));
    this.stale = false;
    this.mask = this.view.select();
    this.view.draw();
    this.view.overlay(this.hovered);
    const [chosen, all] = [this.mask.reduce((a, b) => a + b, 0), this.spec.count].map(counted);
    this.status.textContent = this.view.summary?.() ?? `${chosen} of ${all} selected`;
    const what = this.spec.view === "rows" ? "the order of the rows" : "a selection";
    this.code.textContent = this.view.call() || `# The call that reproduces ${what} appears here.`;
    if (this.search.value !== this.state.search) this.search.value = this.state.search;
    if (this.chooser) this.chooser.selectedIndex = this.state.panel;
  }

  close() {
    cancelAnimationFrame(this.frame);
    this.watcher.disconnect();
    this.root.remove();
  }
}
