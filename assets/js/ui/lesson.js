// The lesson's pane.
import { byId, queryAll } from "./dom.js";

const [LARGEST, SMALLEST] = [24, 12]; // type sizes in pixels
const SMALLEST_FORMULA = 10;

/** @param {string} html from layouts/page/lesson_pane.py, which escapes the author's words */
export function showStep(html) {
  const body = byId("lesson-body");
  const moves = () => /** @type {HTMLElement[]} */ ([...body.querySelectorAll(".moves button")]);
  const focused = moves().indexOf(/** @type {HTMLElement} */ (document.activeElement));
  body.innerHTML = html;
  byId("lesson").scrollTop = 0;
  for (const link of queryAll(".remote-image")) link.addEventListener("click", loadRemoteImage);
  fitFormulas();
  moves()[focused]?.focus({ preventScroll: true });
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

/** On a projector a step must not scroll, so it gets the largest type that fits. */
export function keepLessonInSight() {
  const lesson = byId("lesson");
  function fit() {
    if (!document.body.classList.contains("presenting")) return fitFormulas();
    for (let size = LARGEST; size >= SMALLEST; size--) {
      lesson.style.setProperty("--type", `${size}px`);
      fitFormulas();
      if (lesson.scrollHeight <= lesson.clientHeight) return;
    }
  }
  // The text arrives later than the step, its images later still, and its answer on a click.
  const watcher = new ResizeObserver(() => requestAnimationFrame(fit));
  for (const part of [lesson, byId("lesson-body")]) watcher.observe(part);
}
