// Touch gestures on a surface. Plotly would capture every touch and block scrolling, so touches are
// kept from it. A vertical swipe scrolls the page, and one that starts sideways turns the surface.

const RADIANS_PER_PIXEL = 0.012;

/** @param {HTMLElement} plot @param {() => boolean} isSurface
 * @param {(around: number, up: number) => void} turn */
export function turnByFinger(plot, isSurface, turn) {
  for (const type of ["touchstart", "touchmove", "touchend"]) {
    const withhold = (/** @type {Event} */ event) => isSurface() && event.stopPropagation();
    plot.addEventListener(type, withhold, { capture: true, passive: true });
  }
  /** @type {{x: number, y: number, isTurning: boolean} | null} */
  let finger = null;
  plot.addEventListener("pointerdown", ({ pointerType, isPrimary, clientX: x, clientY: y }) => {
    finger = pointerType === "touch" && isPrimary ? { x, y, isTurning: false } : null;
  });
  plot.addEventListener("pointermove", ({ pointerType, clientX: x, clientY: y }) => {
    if (!finger || pointerType !== "touch" || !isSurface()) return;
    const [across, down] = [x - finger.x, y - finger.y];
    if (!finger.isTurning && Math.abs(across) < Math.max(Math.abs(down), 6)) return;
    finger = { x, y, isTurning: true };
    turn(-across * RADIANS_PER_PIXEL, down * RADIANS_PER_PIXEL);
  });
}
