// A guess that is placed before the result is shown, and then drawn beside it.

import { h } from "./dom.js";
import { clamp, shareOf, textWidth, written } from "./layout.js";
import { words } from "./marks.js";

/** @import {Guess, Question} from "./types.js" */
/** @import {Placed} from "./layout.js" */

/** @param {Question} question @param {Guess} guess */
export const verdict = (question, guess) =>
  `You guessed ${written(guess.value)}. ${question.answer}`;

/**
 * A rule across the panel at the guess and, once that is final, another at the answer.
 * @param {Placed[]} boxes
 * @param {Question} question
 * @param {Guess} guess
 * @param {boolean} final
 */
export function guessMarks(boxes, question, guess, final) {
  const box = boxes.findLast(({ panel }) => panel.name === question.panel);
  if (!box) return [];
  const shares = [guess.at, question.at].map((at) => shareOf(box.panel[question.axis], at));
  return ["Your guess", "Answer"].slice(0, final ? 2 : 1).flatMap((text, i) => {
    const share = shares[i];
    if (!(share >= 0 && share <= 1)) return [];
    const look = { class: `ck-halo ck-${i ? "answer" : "guess"}` };
    const lesser = final && share < shares[1 - i];
    const { left, top, width, height } = box;
    if (question.axis === "y") {
      const y = top + (1 - share) * height;
      const rule = h("path", { ...look, d: `M${left} ${y}h${width}` });
      return [rule, words(left + 4, y + (lesser ? 10 : -10), text, "start", look)];
    }
    // Each name stands on the side away from the other rule, where there is room.
    const [x, w] = [left + share * width, textWidth(text, 13, true)];
    const leftward = lesser ? x - w - 5 > left : x + w + 5 > left + width + 18;
    const at = clamp(leftward ? x - w - 5 : x + 5, 0, left + width);
    return [
      h("path", { ...look, d: `M${x} ${top}v${height}` }),
      words(at, top + 8 + 15 * i, text, "start", look),
    ];
  });
}
