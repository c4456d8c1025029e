// Where things go: values on an axis, text on a line, and panels on a screen of any width.

/** @import {Axis, Box, Frame, Panel} from "./types.js" */
/** @typedef {Box & {panel: Panel, title: string[], xlabel: string[], indent: number, gutter: number}} Placed */

export const FONT = 13;
export const LINE = 16;
const NARROWEST = 215; // a column's mean width, below which the columns stack
const ruler = document.createElement("canvas").getContext("2d");
/** @type {Map<string, number>} */
const measured = new Map();
export const FAMILY = "system-ui, sans-serif";

/** @param {number} value @param {number} [low] @param {number} [high] */
export const clamp = (value, low = 0, high = 1) => Math.min(Math.max(value, low), high);

/** @param {number} from @param {number} to @param {number} part */
export const mix = (from, to, part) => from + (to - from) * part;

/** How far along the axis a value lies. @param {Axis} axis @param {number} value */
export function shareOf(axis, value) {
  const [low, high, at] = [...axis.limits, value].map((v) => (axis.log ? Math.log(v) : v));
  return (at - low) / (high - low);
}

/** @param {Axis} axis @param {number} share */
export function valueAt({ limits: [low, high], log }, share) {
  return log ? Math.exp(mix(Math.log(low), Math.log(high), share)) : mix(low, high, share);
}

/** A value read off an axis, to three digits or as many as tell it from its neighbours.
 * @param {Axis} axis @param {number} share */
export function rounded(axis, share) {
  const value = valueAt(axis, share);
  const hair = Math.abs(valueAt(axis, share + 0.01) - value);
  if (Math.abs(value) < hair / 1e4) return 0;
  return Number(value.toPrecision(clamp(Math.ceil(Math.log10(Math.abs(value) / hair)), 3, 12)));
}

/** @param {number} value */
export const written = (value) => String(Number(value.toPrecision(6))).replace(/^-/, "−");

/** @param {string} text @param {number} [size] @param {boolean} [bold] */
export function textWidth(text, size = FONT, bold = false) {
  const font = `${bold ? 600 : 400} ${size}px ${FAMILY}`;
  let width = measured.get(font + text);
  if (width === undefined && ruler) {
    if (measured.size > 4000) measured.clear();
    ruler.font = font;
    width = ruler.measureText(text).width;
    measured.set(font + text, width);
  }
  return width ?? 0.6 * size * text.length;
}

/** @param {string} text @param {number} width @param {boolean} [bold] */
export function wrap(text, width, bold = false) {
  if (textWidth(text, FONT, bold) <= width) return text ? [text] : [];
  /** @type {string[]} */
  const lines = [];
  for (const word of text.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length && textWidth(longer, FONT, bold) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/** Side by side as in the still picture, or one under another where that would be too narrow.
 * @param {Frame} frame @param {number} width */
export function arrange(frame, width) {
  const stacked = width < NARROWEST * frame.columns.length;
  const total = frame.widths.reduce((sum, each) => sum + each, 0);
  /** @type {Placed[]} */
  const boxes = [];
  let [left, top, height] = [0, 0, 0];
  frame.columns.forEach((column, index) => {
    const room = stacked ? width : (width * frame.widths[index]) / total;
    const indent = Math.max(
      ...column.map(({ y }) => 10 + (y.label ? 18 : 0) + 7.54 * Math.min(y.letters, 24)),
    );
    const gutter = Math.max(...column.map((panel) => panel.gutter));
    const inner = Math.max(room - indent - 20 - gutter, 20);
    const weights = column.reduce((sum, panel) => sum + panel.weight, 0);
    const tall = frame.height * (stacked && column.length === 1 ? 0.85 : 1);
    for (const panel of column) {
      const title = wrap(panel.title, room - 12, true);
      const xlabel = wrap(panel.x.label, room - 12);
      const above = title.length ? 8 + LINE * title.length : 8;
      const below = 4 + (panel.x.letters ? 17 : 0) + 18 * xlabel.length;
      // A second line of text makes a stacked panel taller, and one in a row lower.
      const extra = stacked ? LINE * (title.slice(1).length + xlabel.slice(1).length) : 0;
      const outer = (tall * panel.weight) / weights + extra;
      const box = { left: left + indent, top: top + above, width: inner };
      boxes.push({
        ...box,
        height: Math.max(outer - above - below, 8),
        panel,
        title,
        xlabel,
        indent,
        gutter,
      });
      top += outer;
    }
    height = Math.max(height, top);
    if (stacked) top += 8;
    else [left, top] = [left + room, 0];
  });
  return { boxes, width, height, stacked };
}
