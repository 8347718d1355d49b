// Zooming and panning by wheel, buttons, pinch, drag and keys. Positions are shares of the width and height.

const MOST_ZOOM = 8;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
let scrolledAt = -Infinity;
addEventListener("scroll", (event) => (scrolledAt = event.timeStamp), { passive: true });

class Viewport {
  /** `changed()` follows each move. `pointed(place)`, if given, is told where the user points, or null. */
  constructor(box, buttons, label, changed, pointed = null) {
    Object.assign(this, { box, changed, pointed, scale: 1, x: 0, y: 0, fingers: new Map(), cursor: [0.5, 0.45] });
    box.tabIndex = 0;
    box.setAttribute("role", "group");
    box.setAttribute("aria-label", label);
    box.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    box.addEventListener("dblclick", (event) => this.zoom(2, this.within(event)));
    box.addEventListener("keydown", (event) => this.key(event));
    box.addEventListener("blur", () => pointed?.(null));
    box.addEventListener("pointerdown", (event) => this.press(event));
    box.addEventListener("pointermove", (event) => this.move(event));
    box.addEventListener("pointerup", (event) => this.fingers.delete(event.pointerId));
    box.addEventListener("pointercancel", (event) => this.fingers.delete(event.pointerId) && pointed?.(null));
    box.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && pointed?.(null));
    // Two fingers are a pinch, which the browser would otherwise take for a scroll.
    box.addEventListener("touchmove", (event) => event.touches.length > 1 && event.cancelable && event.preventDefault(), { passive: false });
    buttons.hidden = false;
    for (const button of buttons.children) {
      button.addEventListener("click", () => this.zoom({ in: 1.6, out: 1 / 1.6, reset: 0 }[button.dataset.zoom]));
    }
  }

  within(event) {
    const { left, top } = this.box.getBoundingClientRect();
    const { clientLeft, clientTop, clientWidth, clientHeight } = this.box;
    return [(event.clientX - left - clientLeft) / clientWidth, (event.clientY - top - clientTop) / clientHeight];
  }

  toContent([x, y]) {
    return [(x - this.x) / this.scale, (y - this.y) / this.scale];
  }

  toBox([x, y]) {
    return [this.x + x * this.scale, this.y + y * this.scale];
  }

  zoom(factor, about = [0.5, 0.5]) {
    const [x, y] = this.toContent(about);
    this.scale = clamp(this.scale * factor, 1, MOST_ZOOM);
    this.moveTo(about[0] - x * this.scale, about[1] - y * this.scale);
  }

  moveTo(x, y) {
    this.x = clamp(x, 1 - this.scale, 0);
    this.y = clamp(y, 1 - this.scale, 0);
    this.box.classList.toggle("zoomed", this.scale > 1);
    this.pointed?.(null);
    this.changed();
  }

  wheel(event) {
    // A picture that passes under the pointer must not catch a scroll of the page.
    const scrolling = event.timeStamp - scrolledAt < 250 && !event.ctrlKey && this.scale === 1;
    if (scrolling || !event.deltaY || (this.scale === 1 && event.deltaY > 0)) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 4 : 1);
    this.zoom(Math.exp(-clamp(pixels, -300, 300) / 400), this.within(event));
    this.pointed?.(this.within(event));
  }

  press(event) {
    if (event.button) return;
    this.fingers.set(event.pointerId, this.within(event));
    if (event.isTrusted) this.box.setPointerCapture(event.pointerId);
    this.pointed?.(this.within(event), event.pointerType === "touch");
  }

  move(event) {
    const now = this.within(event);
    const before = this.fingers.get(event.pointerId);
    const other = [...this.fingers].find(([id]) => id !== event.pointerId)?.[1];
    const apart = (a, b) => Math.hypot((a[0] - b[0]) * this.box.clientWidth, (a[1] - b[1]) * this.box.clientHeight);
    if (before && apart(now, before) < 3) return;
    if (before) this.fingers.set(event.pointerId, now);
    if (before && other) {
      this.zoom(apart(now, other) / Math.max(apart(before, other), 1), other);
    } else if (before && this.scale > 1) {
      this.moveTo(this.x + now[0] - before[0], this.y + now[1] - before[1]);
    } else {
      this.pointed?.(now, event.pointerType === "touch");
    }
  }

  key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const factor = { "+": 1.6, "=": 1.6, "-": 1 / 1.6, 0: 0 }[event.key];
    const arrow = ARROWS[event.key];
    if (event.key === "Escape") this.pointed?.(null);
    if (factor === undefined && !(arrow && (this.pointed || this.scale > 1))) return;
    event.preventDefault();
    if (!arrow) {
      this.zoom(factor, this.cursor);
    } else if (this.pointed) {
      // The pointer pushes the picture along once it is at the edge.
      const wanted = this.cursor.map((share, axis) => share + arrow[axis] * (event.shiftKey ? 0.1 : 0.02));
      this.cursor = wanted.map((share) => clamp(share, 0.04, 0.96));
      this.moveTo(this.x + this.cursor[0] - wanted[0], this.y + this.cursor[1] - wanted[1]);
    } else {
      this.moveTo(this.x - 0.1 * arrow[0], this.y - 0.1 * arrow[1]);
    }
    this.pointed?.(this.cursor);
  }
}
