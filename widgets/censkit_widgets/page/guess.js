// A guess that is placed before the result is shown, and then drawn beside it.

import { shareOf, written } from "./layout.js";
import { encoded } from "./marks.js";

/** @import {Frame, Guess, Mark, Panel, Question} from "./types.js" */

/** @type {WeakMap<Frame, {guess: Guess, final: boolean, marked: Frame}>} */
const kept = new WeakMap();

/** @param {Question} question @param {Guess} guess */
export const verdict = (question, guess) =>
  `You guessed ${written(guess.value)}. ${question.answer}`;

/**
 * The frame with a rule at the guess and, once that is final, another at the answer.
 * @param {Frame} frame
 * @param {Question} question
 * @param {Guess} guess
 * @param {boolean} final
 */
export function withGuess(frame, question, guess, final) {
  const old = kept.get(frame);
  if (old?.guess === guess && old.final === final) return old.marked;
  const asked = frame.columns.flat().findLast((panel) => panel.name === question.panel);
  const columns = frame.columns.map((column) =>
    column.map((panel) =>
      panel === asked
        ? { ...panel, marks: [...rules(panel, question, guess, final), ...panel.marks] }
        : panel,
    ),
  );
  const marked = { ...frame, columns };
  kept.set(frame, { guess, final, marked });
  return marked;
}

/** @param {Panel} panel @param {Question} question @param {Guess} guess @param {boolean} final */
function rules(panel, question, guess, final) {
  const shares = [guess.at, question.at].map((at) => shareOf(panel[question.axis], at));
  return ["Your guess", "Answer"].slice(0, final ? 2 : 1).flatMap((text, i) => {
    const [at, look] = [shares[i], { colour: i ? "green" : "violet", opacity: 1 }];
    const side = final && at < shares[1 - i] ? -1 : 1; // away from the other rule
    /** @type {Mark[]} */
    const [rule, name] = [
      { ...look, kind: "line", width: 2, at: "" },
      { ...look, kind: "text", text, size: 12, bold: true, at: "" },
    ];
    if (question.axis === "x") {
      const place = { anchor: side < 0 ? "end" : "start", offset: [5 * side, -8] };
      return [
        { ...rule, at: encoded([at, at, 0, 1]) },
        { ...name, ...place, at: encoded([at, 1]) },
      ];
    }
    const x = shareOf(panel.x, question.beside ?? 0);
    const place = { offset: [6, 10 * side], at: encoded([x + 0.05, at]) };
    return [
      { ...rule, width: 3, at: encoded([x - 0.05, x + 0.05, at, at]) },
      { ...name, ...place },
    ];
  });
}
