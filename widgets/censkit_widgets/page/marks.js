// One mark as SVG.

import { h } from "./dom.js";

/** @import {Box, Mark, Points} from "./types.js" */

/** @type {WeakMap<Mark, Points>} */
const decoded = new WeakMap();

/** @param {Mark} mark @returns {Points} */
export function pointsOf(mark) {
  let points = decoded.get(mark);
  if (!points) {
    const text = atob(mark.at);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    const both = new Float32Array(bytes.buffer);
    points = { x: both.subarray(0, both.length / 2), y: both.subarray(both.length / 2) };
    decoded.set(mark, points);
  }
  return points;
}

/** The reverse of `pointsOf`. @param {number[]} shares */
export const encoded = (shares) =>
  btoa(String.fromCharCode(...new Uint8Array(new Float32Array(shares).buffer)));

/** @param {number} x @param {number} y */
export const inPanel = (x, y) => x >= -0.002 && x <= 1.002 && y >= -0.002 && y <= 1.002;

/** @param {number} value */
const tenths = (value) => Math.round(value * 10) / 10;

/** A marker's outline from its centre. `squeeze` narrows a circle, as a spinning coin looks.
 * @param {string} marker @param {number} radius @param {number} [squeeze] */
function outline(marker, radius, squeeze = 1) {
  const r = tenths(radius * ({ x: 0.9, s: 0.9, o: 1, O: 0.95 }[marker] ?? 1.2));
  const [d, a] = [2 * r, tenths(r * squeeze)];
  return (
    {
      x: `m${-r} ${-r}l${d} ${d}m0 ${-d}l${-d} ${d}`,
      "|": `m0 ${-r}v${d}`,
      s: `m${-r} ${-r}h${d}v${d}h${-d}z`,
      D: `m0 ${-r}l${r} ${r}l${-r} ${r}l${-r} ${-r}z`,
      "^": `m0 ${-r}l${r} ${d}h${-d}z`,
      v: `m0 ${r}l${r} ${-d}h${-d}z`,
      ">": `m${r} 0l${-d} ${r}v${-d}z`,
      "<": `m${-r} 0l${d} ${r}v${-d}z`,
    }[marker] ?? `m${-a} 0a${a} ${r} 0 1 0 ${2 * a} 0a${a} ${r} 0 1 0 ${-2 * a} 0`
  );
}

/**
 * A line, an area or points. NaN lifts the pen.
 * @param {Mark} mark
 * @param {Points & {opacity?: number, squeeze?: number[]}} pose
 * @param {Pick<Box, "width" | "height">} box
 */
export function shape(mark, { x, y, opacity = 1, squeeze }, box) {
  const colour = `var(--ck-${mark.colour})`;
  const { marker = "o", size = 4 } = mark;
  const same = mark.kind === "points" ? outline(marker, size) : "";
  let [d, pen] = ["", "M"];
  for (let i = 0; i < x.length; i++) {
    const at = `${tenths(x[i] * box.width)} ${tenths((1 - y[i]) * box.height)}`;
    if (Number.isNaN(x[i] + y[i])) pen = "M";
    else if (!same) [d, pen] = [d + pen + at, "L"];
    else if (inPanel(x[i], y[i]))
      d += `M${at}${squeeze ? outline(marker, size, squeeze[i]) : same}`;
  }
  let style = `fill:${colour}`;
  if (mark.kind === "line") {
    style = `fill:none;stroke:${colour};stroke-width:${mark.width}`;
    if (mark.dashes) style += `;stroke-dasharray:${mark.dashes.join(" ")}`;
  } else if (same && "Ox|".includes(marker)) {
    style = `fill:var(--ck-paper);stroke:${colour};stroke-width:${Math.min(size / 2, 2)}`;
  }
  return h("path", { d, style, opacity: mark.opacity * opacity, "data-key": mark.key });
}

/**
 * @param {number} x
 * @param {number} y
 * @param {string} text
 * @param {string} anchor
 * @param {import("./dom.js").Attributes} [more]
 */
export function words(x, y, text, anchor, more = {}) {
  return h(
    "text",
    { x: tenths(x), y: tenths(y), dy: ".35em", "text-anchor": anchor, ...more },
    text,
  );
}
