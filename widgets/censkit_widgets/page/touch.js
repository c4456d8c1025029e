// Handles to drag and rows to click, by mouse, finger or keyboard. A handle moves at once, and
// the picture follows when Python answers.

import { fill, h } from "./dom.js";
import { readingAt } from "./hover.js";
import { clamp, mix, rounded, shareOf, written } from "./layout.js";
import { pointsOf } from "./marks.js";

/** @import {Axis, Grip, Handle} from "./types.js" */
/** @import {Placed} from "./layout.js" */
/** @import {Layout} from "./plot.js" */
/** @typedef {{box: Placed, handle: Handle}} Knob */
/** @typedef {(grip: Pick<Grip, "control" | "item">, value: number, at?: number) => void} Moved */

/** @type {Record<string, number>} */
const KEYS = {
  ArrowRight: 1,
  ArrowUp: 1,
  ArrowLeft: -1,
  ArrowDown: -1,
  PageUp: 10,
  PageDown: -10,
  Home: -1e3,
  End: 1e3,
};

/** ARIA takes no exponent. @param {number} value */
const decimal = (value) =>
  value.toLocaleString("en", { useGrouping: false, maximumFractionDigits: 20 });

/** The index of the number closest to `to`. @param {number[]} numbers @param {number} to */
function closest(numbers, to) {
  return numbers.reduce(
    (best, each, i) => (Math.abs(each - to) < Math.abs(numbers[best] - to) ? i : best),
    0,
  );
}

/** The value that a grip takes at a share of its axis, and where that value lies.
 * @param {Grip} grip @param {Axis} axis @param {number} share */
function settle({ values, places }, axis, share) {
  if (!values || !places) {
    const value = rounded(axis, clamp(share, 0.002, 1));
    return { value, at: value };
  }
  const index = closest(
    places.map((place) => shareOf(axis, place)),
    share,
  );
  return { value: values[index], at: places[index] };
}

/** How high a handle stands at x. @param {Knob} knob @param {number} at */
function heightOnRail({ box, handle }, at) {
  const rail = handle.rail && box.panel.marks.find((mark) => mark.key === handle.rail);
  if (!rail) return handle.y;
  const { x, y } = pointsOf(rail);
  const i = Array.from(x).findIndex((each) => each >= at);
  const height = i > 0 ? mix(y[i - 1], y[i], (at - x[i - 1]) / (x[i] - x[i - 1])) : handle.y;
  return Number.isNaN(height) ? handle.y : clamp(height);
}

export class Touch {
  /** @param {HTMLElement} stage @param {HTMLElement} layer @param {Moved} moved */
  constructor(stage, layer, moved) {
    this.stage = stage;
    this.layer = layer;
    this.moved = moved;
    /** @type {Layout} */
    this.layout = { boxes: [], width: 1, height: 1, stacked: false };
    /** @type {Knob[]} */
    this.knobs = [];
    /** The knob in hand keeps the axes that it was picked up on, so that it cannot chase itself.
     * @type {(Knob & {index: number, x: number, y: number, dragged: boolean}) | undefined} */
    this.held = undefined;
    /** @type {ReturnType<typeof readingAt>} */
    this.reading = undefined;
    this.resting = true;
    this.inert = false;
    /** @type {Map<Grip, number>} What was sent for a grip that Python has not yet answered. */
    this.sent = new Map();
    stage.addEventListener("pointerdown", (event) => this.press(event));
    stage.addEventListener("pointermove", (event) => this.move(event));
    stage.addEventListener("lostpointercapture", () => this.release());
    stage.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.read());
    stage.addEventListener("keydown", (event) => this.key(event));
    stage.addEventListener("click", (event) => this.click(event));
  }

  /** @param {Layout} layout @param {boolean} resting Between two frames there is nothing to touch. */
  show(layout, resting) {
    if (layout !== this.layout || !resting) this.reading = undefined;
    if (layout !== this.layout && !this.held?.dragged) {
      this.held = undefined;
      this.sent.clear();
    }
    [this.layout, this.resting] = [layout, resting];
    this.knobs = (this.inert ? [] : layout.boxes).flatMap((box) =>
      box.panel.handles.map((handle) => ({ box, handle })),
    );
    this.draw();
  }

  /** @param {Event} event */
  indexOf(event) {
    const index = /** @type {HTMLElement} */ (event.target).dataset?.knob;
    return index === undefined ? -1 : Number(index);
  }

  /** @param {MouseEvent} event */
  pointer(event) {
    const { left, top, width } = this.stage.getBoundingClientRect();
    const scale = this.layout.width / width;
    return [(event.clientX - left) * scale, (event.clientY - top) * scale];
  }

  /** @param {PointerEvent} event */
  press(event) {
    const index = this.indexOf(event);
    if (index < 0 || event.button) return this.read(event);
    const knob = this.knobs[index];
    const { x, y } = this.held?.index === index ? this.held : knob.handle;
    this.held = { ...knob, index, x, y, dragged: true };
    this.stage.setPointerCapture(event.pointerId);
    /** @type {HTMLElement} */ (event.target).focus({ preventScroll: true });
    event.preventDefault();
    this.reading = undefined;
    this.draw();
  }

  /** @param {PointerEvent} event */
  move(event) {
    if (this.held?.dragged) this.carry(event);
    else this.read(this.indexOf(event) < 0 ? event : undefined); // a handle speaks for itself
  }

  /** Bring the knob in hand to the pointer. @param {MouseEvent} event */
  carry(event) {
    const { held } = this;
    if (!held) return;
    const [left, top] = this.pointer(event);
    const { box, handle } = held;
    if (handle.across) {
      held.x = clamp((left - box.left) / box.width);
      held.y = heightOnRail(this.knobs[held.index] ?? held, held.x);
      this.offer(handle.across, settle(handle.across, box.panel.x, held.x));
    }
    if (handle.up) {
      held.y = clamp(1 - (top - box.top) / box.height);
      this.offer(handle.up, settle(handle.up, box.panel.y, held.y));
    }
    this.draw();
  }

  release() {
    if (!this.held) return;
    const answered = this.knobs[this.held.index]?.handle !== this.held.handle;
    this.held = answered ? undefined : { ...this.held, dragged: false };
    this.draw();
  }

  /** @param {Grip} grip @param {{value: number, at: number}} to */
  offer(grip, { value, at }) {
    if (value === (this.sent.get(grip) ?? grip.value)) return;
    this.sent.set(grip, value);
    this.moved(grip, value, at);
  }

  /** A row is chosen, or a guess is put where the pointer is. @param {MouseEvent} event */
  click(event) {
    const { control, value } = /** @type {HTMLElement} */ (event.target).dataset ?? {};
    if (control) {
      this.held = undefined;
      return this.moved({ control }, Number(value));
    }
    const [knob] = this.knobs;
    if (!knob || !this.stage.closest(".ck-asking") || !(event.target instanceof SVGElement)) return;
    const [left, top] = this.pointer(event);
    const { box, handle } = knob;
    if (
      left < box.left ||
      left > box.left + box.width ||
      top < box.top ||
      top > box.top + box.height
    )
      return;
    this.held = { ...knob, index: 0, x: handle.x, y: handle.y, dragged: false };
    this.carry(event);
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    const [index, steps] = [this.indexOf(event), KEYS[event.key]];
    const row = /** @type {HTMLElement} */ (event.target);
    if (!steps || (index < 0 && !row.dataset.control)) return;
    event.preventDefault();
    event.stopPropagation();
    if (index < 0) {
      const next = steps > 0 ? row.previousElementSibling : row.nextElementSibling;
      return next instanceof HTMLButtonElement ? next.focus() : undefined;
    }
    const knob = this.knobs[index];
    const { across, up, x, y } = knob.handle;
    const upright = up && (!across || /Arrow(Up|Down)/.test(event.key));
    const [grip, axis] = upright ? [up, knob.box.panel.y] : [across, knob.box.panel.x];
    if (!grip) return;
    const now = this.sent.get(grip) ?? grip.value;
    let to = settle(grip, axis, shareOf(axis, now) + steps / 50);
    if (grip.values && grip.places) {
      const next = clamp(closest(grip.values, now) + steps, 0, grip.values.length - 1);
      to = { value: grip.values[next], at: grip.places[next] };
    }
    const held = this.held?.index === index ? this.held : { ...knob, index, x, y, dragged: false };
    held[upright ? "y" : "x"] = clamp(shareOf(axis, to.at));
    if (!up) held.y = heightOnRail(knob, held.x);
    this.held = held;
    this.offer(grip, to);
    this.draw();
  }

  /** @param {MouseEvent} [event] */
  read(event) {
    const [left, top] = event ? this.pointer(event) : [];
    const reading = event && this.resting ? readingAt(this.layout.boxes, left, top) : undefined;
    if (reading?.text === this.reading?.text) return;
    this.reading = reading;
    this.draw();
  }

  draw() {
    const { width, height, boxes } = this.layout;
    const place = (/** @type {number} */ left, /** @type {number} */ top) =>
      `left:${(100 * left) / width}%;top:${(100 * top) / height}%`;
    const knobs = this.knobs.map(({ box, handle }, index) => {
      const held = this.held?.index === index ? this.held : undefined;
      const { x, y } = held ?? handle;
      const { across, up } = held?.handle ?? handle;
      const grips = [across, up].filter((grip) => grip !== undefined);
      const values = grips.map((grip) => this.sent.get(grip) ?? grip.value);
      const range = grips[0].values ?? box.panel[across ? "x" : "y"].limits;
      const said = grips.map((grip, i) => `${grip.label}: ${written(values[i])}`).join(", ");
      return h(
        "div",
        {
          class: `ck-handle ck-${across && up ? "free" : up ? "upright" : "level"}${held ? " ck-held" : ""}`,
          "data-item": grips[0].item ?? undefined,
          style: `${place(box.left + x * box.width, box.top + (1 - y) * box.height)};color:var(--ck-${handle.colour})`,
          role: "slider",
          tabindex: 0,
          "aria-label": `${grips.map((grip) => grip.label).join(" and ")}, in the picture`,
          "aria-valuenow": decimal(values[0]),
          "aria-valuemin": decimal(Math.min(...range)),
          "aria-valuemax": decimal(Math.max(...range)),
          "aria-valuetext": grips.length > 1 ? said : written(values[0]),
          "data-said": said,
          "data-side": x > 0.5 ? "left" : "right",
          "data-knob": index,
          "data-lm-suppress-shortcuts": true, // or JupyterLab takes the arrow keys
        },
        [h("i"), h("i")],
      );
    });
    const rows = (this.inert ? [] : boxes).flatMap((box) => {
      const pitch = box.height / Math.abs(box.panel.y.limits[1] - box.panel.y.limits[0]);
      const size = `width:${(100 * box.width) / width}%;height:${(100 * pitch) / height}%`;
      return (this.resting ? box.panel.targets : []).map(
        ({ y, control, value, label, pressed }, i) =>
          h("button", {
            class: "ck-target",
            style: `${place(box.left, box.top + (1 - y) * box.height - pitch / 2)};${size}`,
            tabindex: i ? -1 : 0,
            "aria-label": label,
            "aria-pressed": pressed,
            "data-control": control,
            "data-value": value,
            "data-lm-suppress-shortcuts": true,
          }),
      );
    });
    const tips = (this.reading ? [this.reading] : []).map(({ left, top, text }) => {
      const style = `${place(left, top)};--along:${(-100 * left) / width}%`;
      return h("div", { class: "ck-tip", style }, [h("span", {}, text)]);
    });
    fill(this.layer, [h("div", {}, rows), h("div", {}, knobs), h("div", {}, tips)]);
  }
}
