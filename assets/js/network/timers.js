// Timers that wait for the page, in milliseconds.

export const PATIENCE = 8000; // with a server that says nothing
const TICK = 100;

/** Calls `expired` after a time, not counting spells in which the page was busy or asleep.
 * @param {number} time @param {() => void} expired @returns {() => void} to stop it */
export function countdown(time, expired) {
  let ticks = Math.max(1, Math.round(time / TICK));
  const timer = setInterval(() => {
    if (--ticks > 0) return;
    clearInterval(timer);
    expired();
  }, time / ticks);
  return () => clearInterval(timer);
}

/** A countdown that runs while its reason lasts, and starts again when that changes. */
export function alarm() {
  /** @type {unknown} */
  let running = null;
  let stop = () => {};
  /** @param {unknown} reason @param {number} time @param {() => void} ring */
  return (reason, time, ring) => {
    if (reason === running) return;
    stop();
    running = reason;
    if (reason) stop = countdown(time, ring);
  };
}
