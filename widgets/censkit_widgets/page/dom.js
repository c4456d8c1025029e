// Elements described as plain data, and brought up to date in place. Text is only ever text.

/**
 * @typedef {Record<string, string | number | boolean | undefined>} Attributes
 * @typedef {{tag: string, attributes: Attributes, content: string | Tree[]}} Tree
 */

const SVG = "http://www.w3.org/2000/svg";
/** @type {WeakMap<Element, Tree>} */
const applied = new WeakMap();

/**
 * @param {string} tag
 * @param {Attributes} [attributes]
 * @param {string | Tree[]} [content]
 * @returns {Tree}
 */
export function h(tag, attributes = {}, content = []) {
  return { tag, attributes, content };
}

/**
 * Make these the element's children. Elements are kept where they can be, and so is the focus.
 * @param {Element} parent
 * @param {Tree[]} trees
 */
export function fill(parent, trees) {
  trees.forEach((tree, index) => {
    let element = parent.children[index];
    if (element?.localName !== tree.tag) {
      const drawn = tree.tag === "svg" || parent.namespaceURI === SVG;
      const made = drawn
        ? document.createElementNS(SVG, tree.tag)
        : document.createElement(tree.tag);
      if (element) element.replaceWith(made);
      else parent.append(made);
      element = made;
    }
    update(element, tree);
  });
  while (parent.children.length > trees.length) parent.lastElementChild?.remove();
}

/** @param {Element} element @param {Tree} tree */
function update(element, tree) {
  const old = applied.get(element) ?? h(tree.tag);
  if (old === tree) return;
  for (const name in { ...old.attributes, ...tree.attributes }) {
    const value = tree.attributes[name];
    if (value === undefined) element.removeAttribute(name);
    else if (value !== old.attributes[name]) element.setAttribute(name, String(value));
  }
  if (typeof tree.content === "string") {
    if (tree.content !== old.content) element.textContent = tree.content;
  } else {
    if (typeof old.content === "string") element.textContent = "";
    fill(element, tree.content);
  }
  applied.set(element, tree);
}

/**
 * A new last child.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 * @param {string} className
 * @param {Attributes} [attributes]
 */
export function add(parent, tag, className, attributes = {}) {
  const element = parent.appendChild(document.createElement(tag));
  update(element, h(tag, { class: className, ...attributes }));
  return element;
}

/** Leaves equal text alone, which a live region would read again. @param {Element} element @param {string} text */
export function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
