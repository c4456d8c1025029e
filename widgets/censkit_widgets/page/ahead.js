// Shows the picture that Python sent in advance, as soon as its slider gets there.

/** @import {Ahead, Frame} from "./types.js" */

const LONGEST_SHOWN = 1000; // milliseconds; an unchanged picture is never answered

export class Lookahead {
  /** @param {() => void} redraw */
  constructor(redraw) {
    this.redraw = redraw;
    /** @type {Frame | undefined} On show until Python's own answer comes. */
    this.frame = undefined;
    /** @type {MutationObserver | undefined} */
    this.watcher = undefined;
    this.timer = 0;
  }

  /** @param {Ahead} ahead @param {Element | null} widget */
  expect({ slider, place, frame }, widget) {
    this.watcher?.disconnect();
    const handle = [...(widget?.querySelectorAll(".widget-slider") ?? [])]
      .find((each) => each.querySelector(".widget-label")?.textContent === slider)
      ?.querySelector(".noUi-handle");
    if (!handle) return;
    const show = () => {
      if (Number(handle.getAttribute("aria-valuenow")) !== place) return;
      this.forget();
      this.frame = frame;
      this.timer = setTimeout(() => {
        this.forget();
        this.redraw();
      }, LONGEST_SHOWN);
      this.redraw();
    };
    this.watcher = new MutationObserver(show);
    this.watcher.observe(handle, { attributeFilter: ["aria-valuenow"] });
    show();
  }

  forget() {
    this.watcher?.disconnect();
    clearTimeout(this.timer);
    this.frame = undefined;
  }
}
