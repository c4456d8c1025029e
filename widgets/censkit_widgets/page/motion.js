// A panel on its way from one frame to the next. Every number shown comes from one of the two.

import { clamp, mix, shareOf, valueAt } from "./layout.js";
import { pointsOf } from "./marks.js";

/** @import {Axis, Cue, Mark, Panel, Points} from "./types.js" */
/** @typedef {Points & {mark: Mark, opacity?: number, squeeze?: number[], edge?: number}} Pose */

const ZOOM = 0.3; // axes that change have done so by this time
const TURN = 0.4; // the part of a cue that each point of a queue takes

/** @param {number} part */
const ease = (part) => part * part * (3 - 2 * part);

/** The axis at a moment between two frames. @param {Axis} old @param {Axis} axis @param {number} phase */
export function axisAt(old, axis, phase) {
  if (old.log !== axis.log) return axis;
  const part = ease(clamp(phase / ZOOM));
  const limits = old.limits.map((end, i) => valueAt(axis, mix(shareOf(axis, end), i, part)));
  return part < 1 ? { ...axis, limits } : axis;
}

/** A mark's points on other axes. @param {Mark} mark @param {Panel} own @param {Panel} view @returns {Points} */
function seenIn(mark, own, view) {
  const points = pointsOf(mark);
  const [x, y] = /** @type {const} */ (["x", "y"]).map((name) => {
    const [low, high] = own[name].limits.map((end) => shareOf(view[name], end));
    const same = mark.pinned || (low === 0 && high === 1) || own[name].log !== view[name].log;
    return same ? points[name] : Array.from(points[name], (share) => mix(low, high, share));
  });
  return { x, y };
}

/**
 * What to draw at `phase`, from 0 at the old frame to 1 at the new one.
 * @param {Panel | undefined} old
 * @param {Panel} panel
 * @param {Panel} view The panel with its axes as they stand now.
 * @param {number} phase
 * @returns {Pose[]}
 */
export function poses(old, panel, view, phase) {
  const lasting = (/** @type {Panel} */ each) => each.marks.filter((mark) => !mark.cue?.until);
  if (!old || phase >= 1) return lasting(panel).map((mark) => ({ mark, ...pointsOf(mark) }));
  const earlier = lasting(old);
  /** @type {Set<Mark>} */
  const replaced = new Set();
  /** @type {Pose[]} */
  const arriving = [];
  for (const mark of panel.marks) {
    const { cue } = mark;
    const key = cue?.source ?? mark.key;
    const source = cue && key ? earlier.find((each) => each.key === key) : undefined;
    const from = source && seenIn(source, old, view);
    const to = { mark, ...seenIn(mark, panel, view) };
    const glides = from?.x.length === to.x.length && /glide|clock/.test(cue?.effect ?? "");
    if (source && glides) replaced.add(source);
    if (cue?.until && phase >= cue.until) continue;
    if (cue && from && glides) arriving.push(glide(from, to, cue, phase));
    else if (phase >= (cue?.start ?? panel.switch)) arriving.push(cue ? enter(to, cue, phase) : to);
  }
  const staying = phase < panel.switch ? earlier.filter((mark) => !replaced.has(mark)) : [];
  return [...staying.map((mark) => ({ mark, ...seenIn(mark, old, view) })), ...arriving];
}

/** @param {Cue} cue @param {number} phase */
const progress = ({ start, end }, phase) =>
  end > start ? clamp((phase - start) / (end - start)) : 1;

/** @param {Points} from @param {Pose} to @param {Cue} cue @param {number} phase @returns {Pose} */
function glide(from, to, cue, phase) {
  // What starts with the clock keeps the clock's even pace.
  const part = cue.start ? ease(progress(cue, phase)) : progress(cue, phase);
  const x = Array.from(to.x, (value, i) => mix(from.x[i], value, part));
  return { mark: to.mark, x, y: Array.from(to.y, (value, i) => mix(from.y[i], value, part)) };
}

/** @param {Pose} pose @param {Cue} cue @param {number} phase @returns {Pose} */
function enter(pose, cue, phase) {
  const part = progress(cue, phase);
  if (cue.effect === "grow") {
    const seen = Array.from(pose.x).filter(Number.isFinite);
    return { ...pose, edge: mix(Math.min(...seen), Math.min(Math.max(...seen), 1), part) };
  }
  if (cue.effect === "leave") {
    return { ...pose, y: Array.from(pose.y, (y) => y * (1 - part * part)), opacity: 1 - part };
  }
  const { turns } = cue;
  if (!turns) return { ...pose, opacity: part };
  const own = turns.map((turn) => (part - turn * (1 - TURN)) / TURN);
  /** @param {(part: number) => boolean} shown */
  const only = (shown) => Array.from(pose.x, (x, i) => (shown(own[i]) ? x : Number.NaN));
  if (cue.effect === "appear") return { ...pose, x: only((p) => p >= 1 - 1e-9) };
  const x = only((p) => p > 0 && p < 1);
  if (cue.effect === "drop") {
    return { ...pose, x, y: Array.from(pose.y, (y, i) => mix(1, y, own[i] ** 2)) };
  }
  return { ...pose, x, squeeze: own.map((p) => Math.abs(Math.cos(2 * Math.PI * p))) };
}
