// The two ways in: a saved page, and a notebook's widget.
import { App } from "./app.js";
import { unpack } from "./data.js";

export async function page() {
  const spec = await unpack(document.getElementById("lasagna-data").textContent);
  document.body.style.background = spec.theme.page;
  new App(document.body, spec);
}

export async function render({ model, el }) {
  let sent = "";
  const app = new App(el, await unpack(model.get("_spec")), ({ chosen, call, state }) => {
    // JSON has no infinity, which an edge of a box may be.
    sent = JSON.stringify({ ...state, boxes: state.boxes?.map((box) => box.map(String)) });
    if (app.spec.view === "rows") model.set("_chosen", chosen);
    else
      model.set(
        "selected",
        chosen.map((node) => app.spec.ids[node]),
      );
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
