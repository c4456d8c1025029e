// The picture of a widget, with its tasks, clock, caption and table. It holds no statistics: it
// shows the frames that Python sends, and tells Python what was touched.

import { Lookahead } from "./ahead.js";
import { Clock } from "./clock.js";
import { add, fill, h, say } from "./dom.js";
import { verdict, withGuess } from "./guess.js";
import { arrange, FONT, valueAt } from "./layout.js";
import { layoutOf, legend, plot } from "./plot.js";
import { Post } from "./post.js";
import { speakForControls } from "./speech.js";
import { Touch } from "./touch.js";

/** @import {Ahead, Frame, Guess, Model, Scene} from "./types.js" */

const TASKS = 240; // the width that the tasks take beside the picture
const ROOMY = 130; // the least width of a panel with the tasks beside it

/** A task's **control names** are bold, and the rest is plain text. @param {string} task */
const taskItem = (task) =>
  h(
    "li",
    {},
    task.split("**").map((text, i) => h(i % 2 ? "b" : "span", {}, text)),
  );

/** @param {Frame} frame @param {number} room */
function hasRoomBeside(frame, room) {
  const { boxes, stacked } = arrange(frame, room - TASKS);
  return room > 2.7 * TASKS && !stacked && boxes.every((box) => box.width >= ROOMY);
}

/** @param {Frame} frame */
function detailsOf({ remarks, table }) {
  const lines = remarks.map((line) => h("p", {}, line));
  if (!table) return lines;
  const head = table.header.map((name) => (name ? h("th", { scope: "col" }, name) : h("td")));
  const rows = table.rows.map((row) =>
    h(
      "tr",
      {},
      row.map((cell) => h("td", {}, cell)),
    ),
  );
  const whole = h("table", {}, [
    h("caption", {}, table.title),
    h("tbody", {}, [h("tr", {}, head), ...rows]),
  ]);
  const scrolls = {
    class: "ck-table",
    tabindex: 0,
    role: "group",
    "aria-label": "Table of the numbers",
  };
  return [...lines, h("div", scrolls, [whole])];
}

/** @param {{model: Model, el: HTMLElement}} context */
function render({ model, el }) {
  el.classList.add("ck-screen", "tex2jax_ignore", "mathjax_ignore");
  const figure = add(el, "div", "ck-figure");
  const body = add(figure, "div", "ck-body");
  const tasks = add(body, "ol", "ck-tasks", { "aria-label": "Things to try" });
  const picture = add(body, "div", "ck-picture");
  const stage = add(picture, "div", "ck-stage");
  const [drawing, layer] = [add(stage, "div", ""), add(stage, "div", "ck-layer")];
  const key = add(picture, "div", "ck-legend");
  const reading = add(figure, "div", "ck-reading");
  const caption = add(reading, "div", "ck-caption", { role: "status", "aria-live": "polite" });
  const confirm = add(reading, "button", "ck-button ck-confirm");
  confirm.textContent = "That is my guess";
  const bar = add(el, "div", "ck-transport", { role: "group", "aria-label": "Playback" });
  const details = add(el, "div", "ck-details");

  /** @type {Scene} */
  let scene;
  /** @type {Guess | null} */
  let guess = null;
  /** @type {Guess | null} Where the handle stands, before the guess is final. */
  let draft = null;
  /** @type {Frame | undefined} The frame whose words are on show. */
  let told;
  let [room, scale] = [0, 1];

  const post = new Post(model);
  const ahead = new Lookahead(draw);
  const clock = new Clock(bar, draw, (message, streamed) => {
    ahead.forget(); // it was drawn for another step
    post.send(message, streamed);
  });
  const touch = new Touch(stage, layer, ({ control, item }, value, at = value) => {
    const { question } = scene;
    if (question && !guess) draft = { at, value, answer: question.answer };
    if (control === "prediction") draw();
    else post.send({ control, item, value }, touch.held !== undefined);
  });

  confirm.addEventListener("click", () => {
    const { question } = scene;
    const [knob] = touch.knobs;
    const grip = knob?.handle.across ?? knob?.handle.up;
    if (!question || !grip) return;
    const at = valueAt(knob.box.panel[question.axis], knob.handle[question.axis]);
    guess = draft ?? { at, value: grip.value, answer: question.answer };
    post.send({ control: "prediction", value: guess.value });
    draw();
    caption.tabIndex = -1; // the button has gone, and the focus must not go with it
    caption.focus({ preventScroll: true });
  });

  function draw() {
    if (!room) return;
    const { question } = scene;
    const veiled = !guess && question?.veiled;
    // A guess belongs to the settings that it was made at.
    const mine = [guess ?? draft].find((each) => each?.answer === question?.answer);
    const early = veiled || clock.playing || (question && mine) ? undefined : ahead.frame;
    const still = veiled || early || scene.frame;
    const now = veiled || early || !scene.timeline ? undefined : clock.moment();
    const marked = (/** @type {Frame} */ each) =>
      question && mine ? withGuess(each, question, mine, Boolean(guess)) : each;
    const [frame, spoken] = [marked(now?.frame ?? still), now?.told ?? still];
    const beside = scene.tasks.length > 0 && hasRoomBeside(scene.frame, room);
    const width = Math.floor(room - (beside ? TASKS : 0));
    const text =
      question && guess && mine ? `${verdict(question, guess)} ${spoken.caption}` : spoken.caption;

    el.classList.toggle("ck-asking", Boolean(veiled));
    el.closest(".ck-widget")?.classList.toggle("ck-waiting", Boolean(veiled));
    body.classList.toggle("ck-beside", beside);
    confirm.disabled = !draft && question?.control === "prediction";
    const layout = layoutOf(frame, width);
    if (frame.problem === undefined) {
      fill(drawing, [plot(frame, width, text, now?.old && marked(now.old), now?.phase)]);
    } else {
      // As tall as the picture that it replaces, so that the controls stay under the pointer.
      const style = `min-height:${frame.height / FONT}em`;
      fill(drawing, [
        h("div", { class: "ck-problem", role: "alert", style }, [h("div", {}, frame.problem)]),
      ]);
    }
    // With no kernel, the only thing to touch is a guess.
    touch.inert = Boolean(model.alone) && !veiled;
    touch.show(guess ? layout : layoutOf(now?.frame ?? still, width), !now?.old && !clock.playing);
    clock.draw();
    // A film would talk over itself, so it is read out when it stops.
    caption.setAttribute("aria-busy", String(clock.playing));
    say(caption, text);
    if (spoken === told) return;
    told = spoken;
    fill(key, legend(spoken));
    fill(details, detailsOf(spoken));
  }

  function takeScene() {
    const order = scene?.order;
    ahead.forget();
    scene = JSON.parse(model.get("scene"));
    if (scene.order !== order) {
      [guess, draft] = [scene.guess, null];
      post.waiting.clear();
    } else if (draft && !guess && scene.question) draft.answer = scene.question.answer;
    post.flush();
    fill(tasks, scene.tasks.map(taskItem));
    clock.take(scene.timeline, scene.frame, scene.order !== order);
    if (order === undefined) takeFilm();
    else draw();
  }

  function takeFilm() {
    clock.load(JSON.parse(model.get("film") || "null"));
    draw();
  }

  const takeAhead = (/** @type {Ahead} */ next) => ahead.expect(next, el.closest(".ck-widget"));

  /** @type {(() => void) | undefined} */
  let hush;
  const sizes = new ResizeObserver((entries) => {
    // The legend and the caption never shrink, or the controls under them would jump about.
    for (const part of [key, reading]) {
      if (entries.some(({ target }) => target === part))
        part.style.minHeight = `${part.offsetHeight}px`;
    }
    const widget = el.closest(".ck-widget");
    if (widget) hush ??= speakForControls(widget, figure);
    scale = Number.parseFloat(getComputedStyle(figure).fontSize) / FONT;
    const width = figure.clientWidth / scale;
    if (!width || width === room) return;
    room = width;
    requestAnimationFrame(() => {
      key.style.minHeight = reading.style.minHeight = "";
      draw();
    });
  });
  for (const part of [figure, key, reading]) sizes.observe(part);
  model.on?.("change:scene", takeScene);
  model.on?.("change:film", takeFilm);
  model.on?.("msg:custom", takeAhead);
  takeScene();
  return () => {
    model.off?.("change:scene", takeScene);
    model.off?.("change:film", takeFilm);
    model.off?.("msg:custom", takeAhead);
    ahead.forget();
    sizes.disconnect();
    clock.halt();
    hush?.();
  };
}

export default { render };
