// Moves each label the least that takes it off the lines, the points and the other labels.

import { clamp, textWidth } from "./layout.js";
import { inPanel, pointsOf } from "./marks.js";

/** @import {Mark} from "./types.js" */
/** @import {Placed} from "./layout.js" */

const CELL = 3; // pixels
const NEAR = [0, -7, 7, -14, 14, -21, 21, -30, 30];
const SHIFTS = NEAR.flatMap((dy) => [0, 0.15, -0.15, 0.6, -0.6, 1.2, -1.2].map((dx) => [dx, dy]));

/**
 * How far to move each label, and whether it is clear there.
 * @param {Placed} box
 * @returns {Map<Mark, {dx: number, dy: number, size: number, clear: boolean}>}
 */
export function placeLabels({ panel, width, height, indent, gutter }) {
  const marks = panel.marks.filter((mark) => !mark.cue?.until);
  const labels = marks.filter((mark) => mark.kind === "text");
  const places = new Map();
  if (!labels.length) return places;
  const right = width + 18 + gutter;
  const [columns, rows] = [Math.ceil(right / CELL) + 1, Math.ceil(height / CELL) + 1];
  const ink = new Uint8Array(columns * rows);

  /** Counts the ink in a rectangle, and adds to it.
   * @param {number} x @param {number} y @param {number} w @param {number} tall @param {number} more */
  function cover(x, y, w, tall, more) {
    let found = 0;
    for (
      let row = Math.max(Math.floor(y / CELL), 0);
      row <= (y + tall) / CELL && row < rows;
      row++
    ) {
      for (let i = Math.max(Math.floor(x / CELL), 0); i <= (x + w) / CELL && i < columns; i++) {
        found += ink[row * columns + i];
        ink[row * columns + i] = Math.max(ink[row * columns + i], more);
      }
    }
    return found;
  }

  for (const mark of marks) {
    if (mark.opacity < 0.3 || mark.kind === "text" || mark.kind === "area") continue;
    const { x, y } = pointsOf(mark);
    const r = mark.size ?? 0;
    for (let i = 0; i < x.length; i++) {
      if (mark.kind === "points") {
        if (inPanel(x[i], y[i])) cover(x[i] * width - r, (1 - y[i]) * height - r, 2 * r, 2 * r, 1);
      } else if (i) {
        const [across, up] = [x[i] - x[i - 1], y[i] - y[i - 1]];
        const count = Math.min(Math.ceil(Math.hypot(across * width, up * height) / CELL), 1500);
        for (let k = 0; k <= count; k++) {
          const [a, b] = [x[i] - (across * k) / count, y[i] - (up * k) / count];
          if (inPanel(a, b)) cover(a * width, (1 - b) * height, 0, 0, 1);
        }
      }
    }
  }

  for (const { x, y, across } of panel.handles) {
    const r = across?.item == null ? 17 : 7;
    cover(x * width - r, (1 - y) * height - 0.6 * r, 2 * r, 1.2 * r, 2);
  }

  for (const mark of labels) {
    const { x, y } = pointsOf(mark);
    const { offset = [0, 0], anchor = "start" } = mark;
    if (!inPanel(x[0], y[0])) continue;
    // Text that is wider than its panel is set smaller.
    const natural = textWidth(mark.text ?? "", mark.size, mark.bold);
    const w = Math.min(natural, right + indent - 4);
    const size = ((mark.size ?? 12) * w) / (natural || 1);
    const left = x[0] * width + offset[0] - w * ({ middle: 0.5, end: 1 }[anchor] ?? 0);
    const top = (1 - y[0]) * height - offset[1] - size * 0.4;
    let best = { x: left, y: top, cost: Number.POSITIVE_INFINITY, found: 0 };
    for (const [dx, dy] of SHIFTS) {
      if (w < 18 && (dx || dy > 0)) continue; // a bare count must stay over its own bar
      const a = clamp(left + dx * Math.min(w, 150), w > right ? 2 - indent : 0, right - w);
      const b = clamp(top + dy, -6, Math.max(top, height - size));
      const far = Math.hypot((a - left) / 2, b - top);
      if (far >= best.cost) continue;
      const found = cover(a, b, w, size * 0.8, 0);
      const cost = far + (found ? 90 + found : 0);
      if (cost < best.cost) best = { x: a, y: b, cost, found };
    }
    cover(best.x - 2, best.y - 1, w + 4, size * 0.8 + 2, 9);
    places.set(mark, { dx: best.x - left, dy: best.y - top, size, clear: !best.found });
  }
  return places;
}
