// Small DOM helpers. The setters skip a write that changes nothing, so it is cheap to render the
// whole state after every event.

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} selector @param {ParentNode} within */
export const queryAll = (selector, within = document) =>
  /** @type {HTMLElement[]} */ ([...within.querySelectorAll(selector)]);

/** The first match, which must exist. @param {string} selector @param {ParentNode} within */
export const query = (selector, within = document) =>
  /** @type {HTMLElement} */ (within.querySelector(selector));

/** Sets an element's text, which is never read as HTML. @param {Element} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @param {Element} element @param {string} name @param {string | number | boolean} value */
export function setAttr(element, name, value) {
  if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
}

/** @param {Element} element @param {unknown} visible */
export const setVisible = (element, visible) => element.toggleAttribute("hidden", !visible);
