// Run inside the page by dragging.py and visits.py. Times are in milliseconds.
/** @import { Loose } from "../assets/js/types" */

/** @typedef {{data: Loose[], layout: Loose}[]} Picture the figures of all the plots in sight */

const SWEEP = 32; // moves in which a slider goes there and back

const frame = () => new Promise(requestAnimationFrame);
const pause = (/** @type {number} */ time) => new Promise((resolve) => setTimeout(resolve, time));

/** The plots that are drawn and in sight. @returns {Loose[]} */
const plots = () =>
  [...document.querySelectorAll(".panel .js-plotly-plot")].filter((plot) => {
    const { top, height } = plot.getBoundingClientRect();
    return height && top < innerHeight;
  });

/** How often these plots have changed. @param {Loose[]} shown */
const drawCount = (shown) =>
  shown.reduce((sum, { drawCounts: { inPlace, full } }) => sum + inPlace + full, 0);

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

/** The share of its length at which a slider stands after some moves. @param {number} moves */
const shareAfter = (moves) => 0.1 + 0.8 * Math.abs((((2 * moves) / SWEEP) % 2) - 1);

/** Calls `update` once a frame, and counts the frames in which it has changed the picture.
 * @param {number} time @param {(frames: number) => boolean} update */
async function repeat(time, update) {
  await frame();
  const began = performance.now();
  let updates = 0;
  for (let frames = 0; performance.now() < began + time; frames++) {
    if (update(frames)) updates++;
    await frame();
  }
  return { updates, time: performance.now() - began };
}

/** Waits until the page has no more pictures to fetch. */
export async function awaitPrefetch() {
  const main = /** @type {HTMLScriptElement} */ (document.querySelector("[src$='/main.js']"));
  const { currentState } = await import(main.src);
  while (currentState().prefetch.status !== "idle") await pause(100);
}

/** From one move to the frame after it is drawn, and from the release to the worker's result.
 * @param {string} name @param {number} share */
export async function oneChange(name, share) {
  const [slider, shown] = [sliderOf(name), plots()];
  const [before, moved] = [drawCount(shown), performance.now()];
  slider.press();
  slider.move(share);
  do await frame();
  while (drawCount(shown) === before);
  const move = performance.now() - moved;
  await pause(500);
  const released = performance.now();
  slider.release();
  while (document.body.dataset.phase !== "done") await frame();
  const release = performance.now() - released;
  await pause(1000);
  return { move, release };
}

/** Presses a slider and sweeps it once, so that the axes find their ranges. It stays held.
 * @param {string} name @returns {Promise<string>} the pictures on the way, as JSON */
export async function hold(name) {
  const [slider, shown] = [sliderOf(name), plots()];
  const pictures = [];
  slider.press();
  for (let moves = 0; moves < 2 * SWEEP; moves++) {
    slider.move(shareAfter(moves));
    await frame();
    if (moves >= SWEEP) pictures.push(pictureOf(shown));
  }
  return `[${pictures}]`;
}

/** @returns {string} the picture on screen, as JSON */
export function pictureOf(shown = plots()) {
  const figures = shown.map(({ data, layout }) => ({ data, layout }));
  const isPlotlysOwn = (/** @type {string} */ key) => key.startsWith("_") || key === "datarevision";
  return JSON.stringify(figures, (key, value) => (isPlotlysOwn(key) ? undefined : value));
}

/** Moves a held slider in every frame. @param {string} name @param {number} time */
export function drag(name, time) {
  const [slider, shown] = [sliderOf(name), plots()];
  let count = drawCount(shown);
  return repeat(time, (frames) => {
    slider.move(shareAfter(frames));
    const before = count;
    count = drawCount(shown);
    return count > before;
  });
}

/** Turns the first surface with the mouse in every frame, and counts the turns of the last.
 * @param {number} time */
export async function turn(time) {
  const shown = plots();
  const [canvas, { drawCounts }] = [shown[0].querySelector("canvas"), shown.at(-1)];
  const { left, top } = canvas.getBoundingClientRect();
  /** @param {string} type @param {number} share */
  function mouse(type, share, buttons = 1) {
    const place = { clientX: left + 300 * share, clientY: top + 100 };
    canvas.dispatchEvent(new MouseEvent(type, { ...place, buttons, bubbles: true }));
  }
  mouse("mousedown", shareAfter(0));
  let count = drawCounts.turnsInPlace;
  const result = await repeat(time, (frames) => {
    mouse("mousemove", shareAfter(frames));
    const before = count;
    count = drawCounts.turnsInPlace;
    return count > before;
  });
  mouse("mouseup", 0, 0);
  return result;
}

/** @type {Picture[]} */
let barePictures = [];

/** @param {Picture} picture */
function drawBare(picture) {
  for (const [n, { data, layout }] of structuredClone(picture).entries()) {
    window.Plotly.react(document.body.children[n], data, layout, { displayModeBar: false });
  }
}

/** Makes this a page that does nothing but hand these pictures to Plotly. Its surfaces are
 * resampled as lightly as ours.
 * @param {string} pictures as JSON @param {string} internals the address of plotly_internals.js */
export async function setUpBare(pictures, internals) {
  const { limitResampling } = await import(internals);
  barePictures = JSON.parse(pictures);
  document.body.style.cssText = "display: flex; flex-wrap: wrap; margin: 0";
  document.body.replaceChildren(...barePictures[0].map(() => document.createElement("div")));
  for (const picture of barePictures.slice(0, 4)) {
    drawBare(picture);
    limitResampling(document.body.firstChild);
    await frame();
  }
}

/** @param {number} time */
export const dragBare = (time) =>
  repeat(time, (frames) => {
    drawBare(barePictures[frames % barePictures.length]);
    return true;
  });

/** Waits for some surfaces, and then for the frame that shows them.
 * @param {number} count @returns {Promise<number>} the time since the visit began */
export async function awaitSurfaces(count) {
  while (document.querySelectorAll(".gl-container canvas").length < count) await frame();
  await frame();
  return performance.now();
}
