// Run inside the page by dragging.py. Times are in milliseconds.
const frame = () => new Promise(requestAnimationFrame);
const pause = (/** @type {number} */ time) => new Promise((resolve) => setTimeout(resolve, time));

/** @typedef {{id: string, time: number, values: unknown[]}} Call */

/** Lists each call of Plotly.react from now on. */
function watchPlotly() {
  /** @type {Call[]} */
  const calls = [];
  const { react } = window.Plotly;
  window.Plotly.react = (/** @type {Element} */ plot, /** @type {unknown[]} */ ...values) => {
    calls.push({ id: plot.id, time: performance.now(), values });
    return react(plot, ...values);
  };
  return { calls, stop: () => Object.assign(window.Plotly, { react }) };
}

/** @param {string} name */
function sliderOf(name) {
  const input = /** @type {HTMLInputElement} */ (document.querySelector(`#slider-${name} input`));
  return {
    press: () => dispatchEvent(new PointerEvent("pointerdown")),
    release: () => dispatchEvent(new PointerEvent("pointerup")),
    /** @param {number} share */
    move(share) {
      input.value = String(Math.round(share * Number(input.max)));
      input.dispatchEvent(new Event("input", { bubbles: true }));
    },
  };
}

/** @param {string} key @param {string} value @returns {Promise<number>} when the body has it */
const once = (key, value) =>
  new Promise((resolve) => {
    const watcher = new MutationObserver(() => {
      if (document.body.dataset[key] !== value) return;
      watcher.disconnect();
      resolve(performance.now());
    });
    watcher.observe(document.body, { attributes: true });
  });

/** From one move to its data, and from the release to the worker's result, on a page at rest.
 * @param {string} name @param {number} share */
export async function oneChange(name, share) {
  const [slider, { calls, stop }] = [sliderOf(name), watchPlotly()];
  slider.press();
  const moved = performance.now();
  slider.move(share);
  while (!calls.length) await frame();
  await pause(1200);
  const [settled, released] = [once("phase", "done"), performance.now()];
  slider.release();
  const times = { move: calls[0].time - moved, release: (await settled) - released };
  await pause(1500);
  stop();
  return times;
}

/** Moves a slider on every frame. Gives the updates a second, and the figures that were drawn.
 * @param {string} name @param {number} time */
export async function drag(name, time) {
  const [slider, { calls, stop }, began] = [sliderOf(name), watchPlotly(), performance.now()];
  slider.press();
  for (let n = 0; performance.now() < began + time; n++) {
    slider.move(0.1 + Math.abs(((0.05 * n) % 1.6) - 0.8));
    await frame();
  }
  const own = calls.filter(({ id }) => id === calls[0].id);
  const rate = (1000 * own.length) / (performance.now() - began);
  slider.release();
  stop();
  const figures = calls.slice(-40).map(({ id, values }) => ({ id, values }));
  return { rate, figures: JSON.stringify(figures) };
}

/** The updates a second of a page that does nothing but hand these figures to Plotly.
 * @param {string} figures @param {number} time @param {boolean} lightly resampled, as ours are */
export async function bare(figures, time, lightly) {
  /** @type {Call[]} */
  const calls = JSON.parse(figures);
  const ids = [...new Set(calls.map(({ id }) => id))];
  const plots = ids.map((id) => ({
    element: /** @type {import("../assets/js/types").Loose} */ (document.createElement("div")),
    own: calls.filter((call) => call.id === id),
  }));
  document.body.style.cssText = "display: grid; grid-template-columns: 1fr 1fr";
  document.body.append(...plots.map(({ element }) => element));
  const scale = (/** @type {number} */ _, /** @type {number} */ axis) => (axis === 0 ? 1 : 2);
  let [count, began] = [-3, 0];
  for (; count <= 0 || performance.now() < began + time; count++) {
    if (!count) began = performance.now();
    for (const { element, own } of plots) {
      window.Plotly.react(element, ...structuredClone(own[(count + 3) % own.length].values));
      const trace = Object.values(element._fullLayout.scene?._scene.traces ?? {})[0];
      if (lightly && trace) Object.getPrototypeOf(trace).estimateScale = scale;
    }
    await frame();
  }
  return (1000 * count) / (performance.now() - began);
}
