// ipywidgets gives its sliders no name, and has them speak their place in a list, not their value.

/** @param {Element | null} element @param {string} name @param {string} value */
function keep(element, name, value) {
  if (element && element.getAttribute(name) !== value) element.setAttribute(name, value);
}

/** @param {Element} part */
function mend(part) {
  for (const slider of part.querySelectorAll(".widget-slider")) {
    const [handle, label, readout] = [".noUi-handle", ".widget-label", ".widget-readout"].map(
      (each) => slider.querySelector(each),
    );
    keep(handle, "aria-label", label?.textContent ?? "");
    keep(handle, "aria-valuetext", readout?.textContent ?? "");
    keep(handle, "data-lm-suppress-shortcuts", "true");
    keep(readout, "aria-label", `${label?.textContent}, as a number`);
    if (slider.matches(".ck-stops")) keep(readout, "contenteditable", "false");
    else keep(readout, "role", "textbox");
  }
  for (const button of part.querySelectorAll(".widget-toggle-button")) {
    keep(button, "aria-pressed", String(button.matches(".mod-active")));
  }
}

/** Keeps the controls around the picture well spoken. Returns a function that stops.
 * @param {Element} widget @param {Element} figure Not watched: it changes at every tick. */
export function speakForControls(widget, figure) {
  const changes = { subtree: true, childList: true, attributeFilter: ["aria-valuetext", "class"] };
  const watcher = new MutationObserver(look);
  function look() {
    for (const part of widget.children) {
      if (part.contains(figure)) continue;
      watcher.observe(part, changes);
      mend(part);
    }
  }
  watcher.observe(widget, { childList: true });
  look();
  return () => watcher.disconnect();
}
