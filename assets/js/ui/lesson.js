// The lesson's pane.
import { byId, queryAll } from "./dom.js";

const [LARGEST, SMALLEST] = [24, 12];
const SMALLEST_FORMULA = 10;

/** @param {string} html of layouts/page/lesson_pane.py, in which an author's words are escaped */
export function showStep(html) {
  const body = byId("lesson-body");
  const moves = () => /** @type {HTMLElement[]} */ ([...body.querySelectorAll(".moves button")]);
  const focused = moves().indexOf(/** @type {HTMLElement} */ (document.activeElement));
  body.innerHTML = html;
  byId("lesson").scrollTop = 0;
  fitFormulas();
  moves()[focused]?.focus({ preventScroll: true });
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
