// Play, pause, step, scrub and speed, over frames that are already in the page.

import { add, say } from "./dom.js";
import { clamp, mix } from "./layout.js";

/** @import {Film, Frame, Send, Timeline} from "./types.js" */

const SWITCH = 0.75; // as in censkit.drawing: the caption becomes the next frame's
const SPEEDS = [0.25, 0.5, 1, 2, 4];
const calm = matchMedia("(prefers-reduced-motion: reduce)");

export class Clock {
  /** @param {HTMLElement} bar @param {() => void} redraw @param {Send} send */
  constructor(bar, redraw, send) {
    this.bar = bar;
    this.redraw = redraw;
    this.send = send;
    /** @type {Timeline | null} */
    this.timeline = null;
    /** @type {Map<number, Frame>} */
    this.frames = new Map();
    /** @type {number[]} The steps that have frames, in order. */
    this.steps = [];
    this.whole = false; // whether the film has arrived, and not just single frames
    this.time = 0;
    /** @type {number | undefined} Where the clock is running to. */
    this.goal = undefined;
    this.playing = false;
    this.request = 0;
    this.told = "";

    const button = (
      /** @type {string} */ name,
      /** @type {string} */ text,
      /** @type {() => void} */ act,
    ) => {
      const made = add(bar, "button", `ck-button ck-${name}`, { "data-name": name });
      made.textContent = text;
      made.addEventListener("click", act);
      return made;
    };
    this.play = button("play", "Play", () => (this.playing ? this.rest() : this.start()));
    button("back", "Back", () => this.stepBy(-1));
    button("forward", "Step", () => this.stepBy(1));
    const scrubber = add(bar, "label", "ck-scrubber", { "data-name": "step" });
    this.label = add(scrubber, "span", "");
    this.range = add(scrubber, "input", "", {
      type: "range",
      min: 0,
      step: "any",
      "data-lm-suppress-shortcuts": true,
    });
    this.readout = add(scrubber, "span", "ck-readout", { "aria-hidden": true });
    this.speed = add(bar, "select", "ck-button", { "aria-label": "Speed", "data-name": "speed" });
    for (const speed of SPEEDS)
      this.speed.add(new Option(`${speed}×`, `${speed}`, false, speed === 1));
    this.range.addEventListener("input", () =>
      this.rest(this.timeAt(this.range.valueAsNumber), false),
    );
    this.range.addEventListener("change", () => this.rest(this.nearest(this.time)));
    this.range.addEventListener("keydown", (event) => {
      const by = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
      if (!by) return;
      event.preventDefault();
      this.rest(clamp(this.moment().step + by, 0, this.timeline?.last));
    });
  }

  /** @param {Timeline | null} timeline @param {Frame} frame @param {boolean} overruled */
  take(timeline, frame, overruled) {
    const fresh = timeline?.film !== this.timeline?.film;
    const first = !this.timeline;
    this.timeline = timeline;
    if (fresh) [this.frames, this.whole] = [new Map(), false];
    if (!timeline) return this.halt();
    // The film's frames are final, and this one may still be waiting for heavy work.
    if (!this.whole || !this.frames.has(timeline.step)) this.store([[timeline.step, frame]]);
    if (overruled || first) {
      this.halt();
      [this.time, this.told] = [timeline.step, ""];
    } else if (fresh && this.playing) this.run(timeline.last);
    else if (fresh && this.goal === undefined) this.time = Math.floor(this.time + 1 - SWITCH);
    if (overruled && timeline.playing) this.start();
    for (const part of this.bar.querySelectorAll("[data-name]")) {
      part.classList.toggle(
        "ck-folded",
        timeline.folded.includes(part.getAttribute("data-name") ?? ""),
      );
    }
  }

  /** @param {Film | null} film */
  load(film) {
    if (!film || film.film !== this.timeline?.film || this.whole) return;
    this.whole = true;
    this.store(film.frames);
  }

  /** @param {[number, Frame][]} frames */
  store(frames) {
    for (const [step, frame] of frames) this.frames.set(step, frame);
    this.steps = [...this.frames.keys()].sort((a, b) => a - b);
  }

  /** The frame on show, and the one that it is on its way from. */
  moment() {
    const to = this.steps.find((step) => step >= this.time) ?? this.steps.at(-1) ?? 0;
    const from = this.steps.findLast((step) => step <= this.time) ?? to;
    const phase = to > from ? (this.time - from) / (to - from) : 1;
    const step = phase < SWITCH ? from : to;
    const smooth = phase < 1 && !calm.matches && (this.whole || to - from === 1);
    const [frame, old] = smooth
      ? [to, from].map((each) => this.frames.get(each))
      : [this.frames.get(step)];
    return {
      step,
      frame,
      old,
      phase: smooth ? phase : 1,
      told: this.frames.get(step),
      span: to - from || 1,
    };
  }

  /** The scrubber gives each frame of the film the same room. @param {number} place */
  timeAt(place) {
    if (!this.whole) return place;
    const index = Math.min(Math.floor(place), this.steps.length - 2);
    return mix(this.steps[index], this.steps[index + 1], place - index);
  }

  /** @param {number} time */
  nearest(time) {
    if (!this.whole) return Math.round(time);
    return this.steps.reduce((best, step) =>
      Math.abs(step - time) < Math.abs(best - time) ? step : best,
    );
  }

  start() {
    const last = this.timeline?.last ?? 0;
    if (this.time >= last) this.time = 0;
    this.playing = true;
    this.run(last);
  }

  /** @param {number} by */
  stepBy(by) {
    const from = this.playing ? this.time : (this.goal ?? this.time);
    const to = clamp(by > 0 ? Math.floor(from) + 1 : Math.ceil(from) - 1, 0, this.timeline?.last);
    if (by < 0 || calm.matches || !this.frames.has(to) || to === from) return this.rest(to);
    [this.time, this.playing] = [from, false];
    this.run(to);
  }

  /** @param {number} goal */
  run(goal) {
    cancelAnimationFrame(this.request);
    this.goal = goal;
    let before = performance.now();
    const tick = () => {
      const now = performance.now();
      // A hidden tab sleeps, and must not wake to find the film over.
      const seconds = Math.min((now - before) / 1000, 0.25) * Number(this.speed.value);
      before = now;
      if (this.whole || this.frames.has(Math.floor(this.time) + 1)) {
        const next = this.steps.find((step) => step > this.time) ?? goal;
        const span = next - (this.steps.findLast((step) => step <= this.time) ?? 0);
        this.time = Math.min(this.time + (span * seconds) / (this.timeline?.seconds ?? 1), next);
      }
      if (this.time >= goal) return this.rest(goal);
      this.report(false);
      this.redraw();
      this.request = requestAnimationFrame(tick);
    };
    tick();
  }

  halt() {
    cancelAnimationFrame(this.request);
    [this.playing, this.goal] = [false, undefined];
  }

  /** @param {number} [time] @param {boolean} [final] Whether the hand has left the scrubber. */
  rest(time = this.time, final = true) {
    this.halt();
    this.time = time;
    this.report(final);
    this.redraw();
  }

  /** Python is told the step, but nothing waits for its answer. @param {boolean} final */
  report(final) {
    const known = this.whole && !Number.isInteger(this.time);
    const value = known ? this.moment().step : Math.floor(this.time + 1 - SWITCH);
    const redraw = final || (!this.playing && !this.frames.has(value));
    const message = { control: "step", value, playing: this.playing, redraw };
    if (this.told !== JSON.stringify(message)) this.send(message, !final);
    this.told = JSON.stringify(message);
  }

  draw() {
    this.bar.hidden = !this.timeline;
    if (!this.timeline) return;
    const { step } = this.moment();
    const index = Math.max(
      this.steps.findLastIndex((each) => each <= this.time),
      0,
    );
    const [from, to = from + 1] = this.steps.slice(index);
    this.range.max = String(this.whole ? this.steps.length - 1 : this.timeline.last);
    this.range.value = String(this.whole ? index + (this.time - from) / (to - from) : this.time);
    this.range.setAttribute("aria-valuetext", `${step} of ${this.timeline.last}`);
    this.bar.classList.toggle("ck-playing", this.playing);
    this.bar.setAttribute("aria-busy", String(!this.whole));
    say(this.play, this.playing ? "Pause" : "Play");
    say(this.label, this.timeline.label);
    say(this.readout, step.toLocaleString("en"));
  }
}
