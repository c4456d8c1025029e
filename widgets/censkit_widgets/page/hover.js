// What the pointer reads: the nearest point that Python worked out, never one in between.

import { rounded, written } from "./layout.js";
import { inPanel, pointsOf } from "./marks.js";

/** @import {Placed} from "./layout.js" */

const REACH = 14; // pixels

/**
 * @param {Placed[]} boxes
 * @param {number} left
 * @param {number} top
 * @returns {{left: number, top: number, text: string} | undefined}
 */
export function readingAt(boxes, left, top) {
  let nearest = REACH;
  let found;
  for (const box of boxes) {
    const { panel } = box;
    /** A curve gives way to a point on it, and a point to a reading of its own.
     * @param {number} x @param {number} y @param {number} handicap @param {() => string} text */
    const offer = (x, y, handicap, text) => {
      const at = { left: box.left + x * box.width, top: box.top + (1 - y) * box.height };
      const distance = Math.hypot(at.left - left, at.top - top) + handicap;
      if (inPanel(x, y) && distance < nearest)
        [nearest, found] = [distance, { ...at, text: text() }];
    };
    for (const [x, y, text] of panel.readings) offer(x, y, -4, () => text);
    for (const mark of panel.marks) {
      if (mark.name === undefined) continue;
      const { x, y } = pointsOf(mark);
      // A point on an edge may have been put there because its value lies beyond.
      const pinned = (/** @type {number} */ share) =>
        mark.kind === "points" && (share <= 0 || share >= 1);
      for (let i = 0; i < x.length; i++) {
        if (pinned(x[i])) continue;
        const said = () => {
          const pairs = /** @type {const} */ ([
            [panel.x, x[i]],
            [panel.y, y[i]],
          ]);
          const values = pairs
            .filter(([axis, share]) => axis.reads && !pinned(share))
            .map(([axis, share]) => `${axis.reads} ${written(rounded(axis, share))}`);
          return [mark.name, values.join(", ")].filter(Boolean).join(": ");
        };
        offer(x[i], y[i], mark.kind === "points" ? 0 : 4, said);
      }
    }
  }
  return found;
}
