// A frame as SVG: axes, marks and labels, and the legend under them.

import { h } from "./dom.js";
import { placeLabels } from "./labels.js";
import { arrange, FAMILY, LINE, rounded, shareOf, textWidth, wrap, written } from "./layout.js";
import { inPanel, pointsOf, shape, words } from "./marks.js";
import { axisAt, poses } from "./motion.js";

/** @import {Frame, Mark, Panel} from "./types.js" */
/** @import {Placed} from "./layout.js" */
/** @import {Tree} from "./dom.js" */
/** @typedef {ReturnType<typeof arrange>} Layout */

/** @type {WeakMap<Frame, Layout>} */
const layouts = new WeakMap();
/** @type {WeakMap<Mark, {dx: number, dy: number, size: number, clear: boolean}>} */
const shifts = new WeakMap();

/** @param {Frame} frame @param {number} width */
export function layoutOf(frame, width) {
  let layout = layouts.get(frame);
  if (layout?.width !== width) {
    layout = arrange(frame, width);
    layouts.set(frame, layout);
    for (const box of layout.boxes) {
      for (const [mark, shift] of placeLabels(box)) shifts.set(mark, shift);
    }
  }
  return layout;
}

/**
 * @param {Frame} frame
 * @param {number} width
 * @param {string} alt
 * @param {Frame} [old] The frame that it is on its way from.
 * @param {number} [phase]
 */
export function plot(frame, width, alt, old, phase = 1) {
  const { boxes, height } = layoutOf(frame, width);
  const before = old ? layoutOf(old, width).boxes : [];
  const panels = boxes.map((box, index) => {
    const earlier = before.length === boxes.length ? before[index] : undefined;
    return panelAt(box, earlier, earlier ? phase : 1);
  });
  const size = { viewBox: `0 0 ${width} ${height}`, "font-family": FAMILY };
  return h("svg", { class: "ck-plot", role: "img", "aria-label": alt, ...size }, panels);
}

/** @param {Placed} box @param {Placed | undefined} earlier @param {number} phase */
function panelAt(box, earlier, phase) {
  const { panel, width, height } = box;
  const old = earlier?.panel;
  const view = old
    ? { ...panel, x: axisAt(old.x, panel.x, phase), y: axisAt(old.y, panel.y, phase) }
    : panel;
  const told = earlier && phase < panel.switch ? earlier : box;
  const parts = axes(box, view, told.title);
  /** @type {Tree[]} */
  const labels = [];
  for (const pose of poses(old, panel, view, phase)) {
    const { mark, x, y } = pose;
    if (mark.kind === "points") parts.push(shape(mark, pose, box));
    else if (mark.kind !== "text") {
      // An inner <svg> clips without an id, which two widgets on one page would have to share.
      const clip = {
        x: -1,
        y: -2,
        width: Math.max((pose.edge ?? 1) * width + 2, 0),
        height: height + 4,
      };
      const viewBox = Object.values(clip).join(" ");
      parts.push(h("svg", { ...clip, viewBox }, [shape(mark, pose, box)]));
    } else if (inPanel(x[0], y[0])) {
      const ticking = mark.cue?.effect === "clock" && phase < mark.cue.end;
      const text = ticking ? mark.text?.replace(/\S+$/, written(rounded(view.x, x[0]))) : mark.text;
      labels.push(label(mark, x[0] * width, (1 - y[0]) * height, text ?? "", pose.opacity ?? 1));
    }
  }
  wrap(told.panel.explanation, width).forEach((line, i, all) => {
    const y = height / 2 + 17 * (i - (all.length - 1) / 2);
    labels.push(words(width / 2, y, line, "middle", { class: "ck-halo" }));
  });
  const place = { transform: `translate(${box.left} ${box.top})`, "data-panel": panel.name };
  return h("g", place, [h("g", {}, parts), h("g", { class: "ck-labels" }, labels)]);
}

/** @param {Mark} mark @param {number} x @param {number} y @param {string} text @param {number} opacity */
function label(mark, x, y, text, opacity) {
  const { dx, dy, size, clear } = shifts.get(mark) ?? {
    dx: 0,
    dy: 0,
    size: mark.size,
    clear: true,
  };
  const [right, up] = mark.offset ?? [0, 0];
  // Amber and sky blue are too pale to read as text.
  const fill = `color-mix(in srgb, var(--ck-${mark.colour}) ${/amber|sky/.test(mark.colour) ? 60 : 100}%, var(--ck-ink))`;
  const style = `fill:${fill};font-size:${size}px;font-weight:${mark.bold ? 600 : 400}`;
  const look = {
    class: clear ? "ck-halo" : "ck-halo ck-crowded",
    style,
    opacity: mark.opacity * opacity,
  };
  return words(x + right + dx, y - up + dy, text, mark.anchor ?? "start", look);
}

/** @param {Placed} box @param {Panel} view @param {string[]} title */
function axes({ width, height, indent, xlabel }, view, title) {
  const [xs, ys] = [view.x, view.y].map((axis) =>
    axis.ticks
      .map(([at, text]) => ({ at: shareOf(axis, at), text }))
      .filter(({ at }) => inPanel(at, 0)),
  );
  const grid = [
    ...xs.map(({ at }) => `M${at * width} 0V${height}`),
    ...ys.map(({ at }) => `M0 ${(1 - at) * height}H${width}`),
  ];
  const parts = [
    h("path", { class: "ck-grid", d: grid.join("") }),
    h("path", { class: "ck-axis", d: xs.length ? `M0 ${height}H${width}` : "" }),
  ];
  const tick = { class: "ck-tick" };
  let taken = Number.NEGATIVE_INFINITY;
  for (const { at, text } of xs.sort((a, b) => a.at - b.at)) {
    const half = textWidth(text, 12) / 2;
    if (at * width - half < taken + 6) continue; // a narrow panel has no room for them all
    taken = at * width + half;
    parts.push(words(at * width, height + 12, text, "middle", tick));
  }
  for (const { at, text } of ys) parts.push(words(-7, (1 - at) * height, text, "end", tick));
  const spare = width + 14 - Math.max(...title.map((line) => textWidth(line, 13, true)), 0);
  title.forEach((line, i) => {
    const y = -14 - LINE * (title.length - 1 - i);
    parts.push(
      words(Math.max(Math.min(spare, 0), 6 - indent), y, line, "start", { class: "ck-title" }),
    );
  });
  xlabel.forEach((line, i) => {
    const x = Math.min(width / 2, width + 16 - textWidth(line) / 2);
    parts.push(words(x, height + 12 + (xs.length ? 17 : 0) + LINE * i, line, "middle"));
  });
  const out = -18 - 7.16 * view.y.letters;
  if (view.y.label)
    parts.push(words(-height / 2, out, view.y.label, "middle", { transform: "rotate(-90)" }));
  return [h("g", {}, parts)];
}

/** @param {Frame} frame */
export function legend(frame) {
  return frame.legend.map(([text, marks]) => {
    const swatches = marks.map((mark) => shape(mark, pointsOf(mark), { width: 24, height: 16 }));
    const picture = h("svg", { viewBox: "0 0 24 16", "aria-hidden": true }, swatches);
    return h("span", {}, [picture, h("span", {}, text)]);
  });
}
