// The two ways in: a saved page, and a notebook's widget.
import { App } from "./app.js";

export function page() {
  const app = new App(document.body, document.getElementById("lasagna-data").textContent);
  document.body.style.background = app.spec.theme.page;
}

export function render({ model, el }) {
  let sent = "";
  const app = new App(el, model.get("_spec"), ({ selected, call, state }) => {
    // JSON has no infinity, which an edge of a box may be.
    sent = JSON.stringify({ ...state, boxes: state.boxes?.map((box) => box.map(String)) });
    model.set("selected", selected);
    model.set("call", call);
    model.set("_state", sent);
    model.save_changes();
  });
  // A widget that is shown twice, or shown again, keeps its selection.
  const restore = () => {
    const text = model.get("_state");
    if (!text || text === sent) return;
    sent = text;
    const state = JSON.parse(text);
    app.change({ ...state, boxes: state.boxes?.map((box) => box.map(Number)) });
  };
  restore();
  model.on("change:_state", restore);
  return () => {
    model.off("change:_state", restore);
    app.close();
  };
}
