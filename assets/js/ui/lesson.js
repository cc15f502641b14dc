// Showing a lesson's step, and fitting its text and formulas to the pane.
import { byId, queryAll } from "./dom.js";

// Font sizes, in pixels.
const [LARGEST_TEXT, SMALLEST_TEXT] = [24, 12];
const SMALLEST_FORMULA = 10;

/** @param {string} html from layouts/page/lesson_pane.py, which escapes the author's words */
export function showStep(html) {
  const body = byId("lesson-body");
  // Back or Next keeps the focus, though its element is replaced.
  const buttons = () => queryAll(".moves button", body);
  const focused = buttons().indexOf(/** @type {HTMLElement} */ (document.activeElement));
  body.innerHTML = html;
  byId("lesson").scrollTop = 0;
  for (const link of queryAll(".remote-image")) link.addEventListener("click", loadRemoteImage);
  fitFormulas();
  buttons()[focused]?.focus({ preventScroll: true });
}

/** An image on another site is a link at first, so that opening a lesson makes no request there.
 * @param {Event} click */
function loadRemoteImage(click) {
  click.preventDefault();
  const link = /** @type {HTMLAnchorElement} */ (click.currentTarget);
  const source = { src: link.href, alt: link.text, referrerPolicy: "no-referrer" };
  link.replaceWith(Object.assign(new Image(), source));
}

/** A formula that is too wide shrinks, as far as it stays legible. The rest of it scrolls. */
function fitFormulas() {
  for (const formula of queryAll(".formula")) {
    formula.style.fontSize = "";
    let size = Number.parseFloat(getComputedStyle(formula).fontSize);
    while (formula.scrollWidth > formula.clientWidth && --size >= SMALLEST_FORMULA) {
      formula.style.fontSize = `${size}px`;
    }
  }
}

/** On a projector a step must not scroll, so it gets the largest font that fits. */
export function fitLessonToPane() {
  const lesson = byId("lesson");
  function fit() {
    if (!document.body.classList.contains("presenting")) return fitFormulas();
    for (let size = LARGEST_TEXT; size >= SMALLEST_TEXT; size--) {
      lesson.style.setProperty("--font-size", `${size}px`);
      fitFormulas();
      if (lesson.scrollHeight <= lesson.clientHeight) return;
    }
  }
  // The content also grows later: when its images load, and when an answer is opened.
  const watcher = new ResizeObserver(() => requestAnimationFrame(fit));
  for (const part of [lesson, byId("lesson-body")]) watcher.observe(part);
}
