// Timers that count only the time for which the page is running. All times are in milliseconds.

export const SERVER_TIMEOUT = 8000;
const TICK = 100;

/** Like setTimeout, but it counts ticks, so time in which the page was blocked or asleep is left
 * out. Otherwise a slow plot or a closed laptop would look like a silent server.
 * @param {number} delay @param {() => void} callback @returns {() => void} cancels it */
export function countdown(delay, callback) {
  let ticks = Math.max(1, Math.round(delay / TICK));
  const timer = setInterval(() => {
    if (--ticks > 0) return;
    clearInterval(timer);
    callback();
  }, delay / ticks);
  return () => clearInterval(timer);
}

/** A countdown that is set by a key. A new key restarts it, the same key leaves it running, and a
 * falsy key cancels it.
 * @param {() => void} callback @returns {(key: unknown, delay: number) => void} */
export function keyedTimer(callback) {
  /** @type {unknown} */
  let currentKey = null;
  let cancel = () => {};
  return (key, delay) => {
    if (key === currentKey) return;
    cancel();
    currentKey = key;
    if (key) cancel = countdown(delay, callback);
  };
}
