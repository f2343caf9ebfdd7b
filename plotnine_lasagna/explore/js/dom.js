// Elements, canvases and pointer gestures. Text is only ever set as text, never as markup.

export function element(parent, tag, name = "", text = "") {
  const made = document.createElement(tag);
  if (name) made.className = `lx-${name}`;
  made.textContent = text;
  parent.append(made);
  return made;
}

export function button(parent, text, action) {
  const made = element(parent, "button", "", text);
  made.type = "button";
  made.addEventListener("click", action);
  return made;
}

/** A button that stays pressed. */
export function toggle(parent, text, action) {
  const made = button(parent, text, () => action(made.ariaPressed !== "true"));
  made.ariaPressed = "false";
  return made;
}

export function swatch(parent, colour, name) {
  element(parent, "span", "swatch").style.background = colour;
  parent.append(name);
}

/** Save one column as CSV. A spreadsheet would run text that starts with = + - or @. */
export function download(name, texts) {
  const safe = (text) => (/^[\s=+\-@＝＋－＠]/.test(text) && !/^-[\d.]+$/.test(text) ? `'${text}` : text);
  const lines = texts.map((text) => `"${safe(text).replaceAll('"', '""')}"\r\n`);
  const href = URL.createObjectURL(new Blob(["\ufeff", lines.join("")], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** Size and clear a canvas, and return a context that counts in CSS pixels. */
export function blank(canvas, width, height) {
  const ratio = window.devicePixelRatio || 1;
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
export function gestures(target, { press, hover = () => {}, leave = () => {} }) {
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
    if (!held) return hover(at, event);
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
