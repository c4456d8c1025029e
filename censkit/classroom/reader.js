// Sets each widget of a readable page going, from the frames that the page holds.

const { source, screens } = JSON.parse(document.getElementById("ck-data")?.textContent ?? "");
const address = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
const { render } = (await import(address)).default;
const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;

/** In place of Python: it answers a trial value with the nearest scene that was kept.
 * @param {Record<string, string>} traits */
function standIn(traits) {
  /** @type {[number, string][]} */
  const trials = JSON.parse(traits.trials);
  /** @type {Record<string, () => void>} */
  const listeners = {};
  /** @param {{control: string, value: number}} message */
  function send({ control, value }) {
    if (!trials.length || control !== JSON.parse(traits.scene).question.control) return;
    trials.sort(([a], [b]) => Math.abs(a - value) - Math.abs(b - value));
    traits.scene = trials[0][1];
    requestAnimationFrame(listeners["change:scene"]);
  }
  return {
    alone: true,
    send,
    get: (/** @type {string} */ name) => traits[name],
    on: (/** @type {string} */ event, /** @type {() => void} */ listener) => {
      listeners[event] = listener;
    },
  };
}

for (const [index, figure] of [...document.querySelectorAll(".moving")].entries()) {
  render({ model: standIn(screens[index]), el: figure.querySelector(".ck-widget > div") });
  figure.classList.add("ready");
  const play = figure.querySelector("button.ck-play");
  if (figure.closest(".autoplay") && !calm && play instanceof HTMLElement) play.click();
}

export {};
