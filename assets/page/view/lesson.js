// On a projector a lesson's step must not scroll, so it gets the largest type that fits.
import { byId } from "./dom.js";

const [LARGEST, SMALLEST] = [24, 12];

export function keepLessonInSight() {
  const lesson = byId("lesson");
  function fit() {
    if (!document.body.classList.contains("presenting")) return;
    for (let size = LARGEST; size >= SMALLEST; size--) {
      lesson.style.setProperty("--type", `${size}px`);
      if (lesson.scrollHeight <= lesson.clientHeight) return;
    }
  }
  // The text arrives later than the step, its formulas later still, and its answer on a click.
  const watcher = new ResizeObserver(() => requestAnimationFrame(fit));
  for (const part of [lesson, byId("lesson-body")]) watcher.observe(part);
}
