// Elements, canvases and pointer gestures. Text is only ever set as text, never as markup.

export function element(parent, tag, name = "", text = "") {
  const made = document.createElement(tag);
  if (name) made.className = `lx-${name}`;
  made.textContent = text;
  parent.append(made);
  return made;
}

/** A button, with a tooltip that says what it does. */
export function button(parent, text, title, action) {
  const made = element(parent, "button", "", text);
  made.title = title;
  made.type = "button";
  made.addEventListener("click", action);
  return made;
}

/** A button that stays pressed. */
export function toggle(parent, text, title, action) {
  const made = button(parent, text, title, (event) => action(made.ariaPressed !== "true", event));
  made.ariaPressed = "false";
  return made;
}

export function swatch(parent, colour, name) {
  element(parent, "span", "swatch").style.background = colour;
  parent.append(name);
}

export function save(name, blob) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** Device pixels to a CSS pixel. A saved picture forces more than the screen has. */
export const density = {
  forced: 0,
  get ratio() {
    return this.forced || window.devicePixelRatio || 1;
  },
};

/** Let an element take the focus and some keys. `action` returns whether it has used one. */
export function takeKeys(target, label, action) {
  target.tabIndex = 0;
  target.role = "application";
  target.ariaLabel = label;
  target.dataset.lmSuppressShortcuts = "true"; // or JupyterLab would take the keys
  target.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || !action(event)) return;
    event.preventDefault();
    event.stopPropagation();
  });
}

/** Return a stand-in for a pointer's event at a pixel of an element, for the keyboard's tooltips. */
export function eventAt(target, x, y) {
  const { left, top } = target.getBoundingClientRect();
  return { clientX: left + x, clientY: top + y };
}

/** Size and clear a canvas, and return a context that counts in CSS pixels. */
export function blank(canvas, width, height) {
  const { ratio } = density;
  const [across, down] = [width, height].map((side) => Math.max(1, Math.round(side * ratio)));
  if (canvas.width !== across || canvas.height !== down) {
    Object.assign(canvas, { width: across, height: down });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  }
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.globalAlpha = 1;
  pen.clearRect(0, 0, width, height);
  return pen;
}

export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** Follow the pointer. `press` returns what to do on a drag, on release and on a click. */
export function gestures(target, { press, hover = null, leave = () => {} }) {
  let held = null;
  const place = (event) => {
    const frame = target.getBoundingClientRect();
    return [event.clientX - frame.left, event.clientY - frame.top];
  };
  target.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    target.setPointerCapture(event.pointerId);
    held = { from: place(event), moved: false, ...press(place(event), event) };
  });
  target.addEventListener("pointermove", (event) => {
    const at = place(event);
    if (!held) return hover?.(at, event);
    if (!held.moved && Math.hypot(at[0] - held.from[0], at[1] - held.from[1]) < 3) return;
    if (!held.moved) leave();
    held.moved = true;
    held.drag?.(at);
  });
  for (const type of ["pointerup", "pointercancel"]) {
    target.addEventListener(type, () => {
      const ended = held;
      held = null;
      if (ended?.moved) ended.release?.();
      else if (type === "pointerup") ended?.click?.();
    });
  }
  target.addEventListener("pointerleave", leave);
}

export function tooltip(root) {
  const tip = element(root, "div", "tip");
  tip.hidden = true;
  return (text, event) => {
    tip.hidden = !text;
    if (!text) return;
    tip.textContent = text;
    const frame = root.getBoundingClientRect();
    const left = clamp(event.clientX - frame.left + 14, 0, frame.width - tip.offsetWidth);
    const below = event.clientY - frame.top + 16;
    const top = below + tip.offsetHeight > frame.height ? below - 28 - tip.offsetHeight : below;
    Object.assign(tip.style, { left: `${left}px`, top: `${top}px` });
  };
}
