// Setting values: by box, button, drag or playback. Also scaling a slider to reach its value.
/** @import { Config, Drag, Patch, Point, State, Texts } from "../types" */
import { CURVES, textsOf, withFirstPoints } from "./curve.js";
import { endBackoff, isIdle, scheduleRequest } from "./request.js";
import { frameSliderOf, isStale, optionOf, positionOf, stopsOf, textOf } from "./selectors.js";
import { changeSettings, patchSettings, updateAddress } from "./settings.js";

const SCALE_BEYOND = 2.5; // a slider is scaled once its value is this many times beyond an end

/** Set parameters and view options. The server may adjust other values to keep the scenario valid,
 * unless the change was `typed`: then it reports an error instead.
 * @param {State} state @param {Texts} changes @returns {State} */
export function setValues(state, changes, typed = false) {
  /** @type {Required<Pick<Patch, "form" | "view">>} */
  const patch = { form: {}, view: {} };
  for (const [name, text] of Object.entries(withFirstPoints(state, changes))) {
    patch[name in state.config.viewDefaults ? "view" : "form"][name] = text;
  }
  const names = Object.keys(patch.form);
  const sliders = names.filter((name) => state.config.controls[name]?.shareable);
  return {
    ...changeSettings(state, patch),
    moved: typed ? "" : (names[0] ?? state.moved),
    movedSliders: [...new Set([...state.movedSliders, ...sliders])],
    notice: names.length ? "" : state.notice, // it lies over the plots that are about to change
    controls: names.length ? { ...state.controls, notes: {} } : state.controls,
  };
}

/** @param {State} state @param {string} name @param {number} position @returns {State} */
export function moveSlider(state, name, position) {
  const text = stopsOf(state, name)[position];
  if (text === undefined) return state;
  const option = optionOf(state, name);
  if (text === textOf(state, option)) return state;
  // Looking at another frame adds no entry to the browser's history.
  const next = frameSliderOf(state, name)
    ? changeSettings(state, { view: { [option]: text } }, false)
    : setValues(state, { [name]: text });
  return { ...next, moved: option, drag: dragOf(state, name) };
}

/** Editing a curve counts as a drag, so it gets previews as a slider does.
 * @param {State} state @param {string} name @param {Point[]} points @returns {State} */
export function editCurve(state, name, points) {
  const texts = textsOf(CURVES[name], points);
  if (Object.entries(texts).every(([list, text]) => text === textOf(state, list))) return state;
  return { ...setValues(state, texts), moved: name, drag: dragOf(state, name) };
}

/** The drag of this control that is under way, or a new one.
 * @param {State} state @param {string} name @returns {Drag} */
const dragOf = ({ drag }, name) =>
  drag?.name === name ? drag : { name, mode: "preview", adjusted: {} };

/** @param {State} state @returns {State} */
export const onRelease = (state) => (state.drag && !state.playback ? endDrag(state) : state);

/** Keep the values that the drag adjusted, and request the final reply at once.
 * @param {State} state @returns {State} */
function endDrag(state) {
  // With a stale picture the adjusted values are stale too, so the server works them out again.
  const next = patchSettings(state, { form: isStale(state) ? {} : state.drag?.adjusted });
  return { ...endBackoff(scheduleRequest(next)), drag: null };
}

/** @param {State} state @returns {State} */
export function stopPlayback(state) {
  if (!state.playback) return state;
  const stopped = { ...state, playback: null };
  return state.drag ? endDrag(stopped) : updateAddress(stopped);
}

/** @param {State} state @param {string} name @returns {State} */
export function togglePlayback(state, name) {
  const stopped = stopPlayback(state);
  const stops = stopsOf(state, name);
  if (state.playback?.name === name || stops.length < 2) return stopped;
  const playing = { ...stopped, playback: { name, direction: 1 } };
  // A frame slider that stands at its end plays from its start.
  const rewinds = frameSliderOf(state, name) && positionOf(state, name) === stops.length - 1;
  return rewinds ? moveSlider(playing, name, 0) : advancePlayback(playing);
}

/** Move the playing slider by one stop, reversing at its ends.
 * @param {State} state @returns {State} */
export function advancePlayback(state) {
  if (!state.playback) return state;
  const { name } = state.playback;
  const stops = stopsOf(state, name);
  const position = positionOf(state, name);
  const isPlayable = (/** @type {number} */ index) => Boolean(stops[index]); // skips "automatic"
  let { direction } = state.playback;
  if (!isPlayable(position + direction)) direction = -direction;
  // A blow-up plays once, and stays on its last frame.
  const ends = direction < 0 && frameSliderOf(state, name) && state.shown?.content.alarm;
  if (ends || !isPlayable(position + direction)) return stopPlayback(state);
  return moveSlider({ ...state, playback: { name, direction } }, name, position + direction);
}

/** Milliseconds until playback advances, or null while it waits for this stop's picture.
 * @param {State} state */
export function playbackDelay(state) {
  if (!state.playback || !isIdle(state)) return null;
  const { name } = state.playback;
  if (frameSliderOf(state, name)) return state.shown?.content.alarm ? 400 : 150;
  return Math.min(3000 / stopsOf(state, name).length, 250);
}

/** Scale each slider by a power of ten if its value lies far beyond its ends, as in real units.
 * @param {Config} config
 * @param {Record<string, string[]>} scaled earlier stops, which stay while they reach the value
 * @param {Texts} numbers each slider's value */
export function scaleStops(config, scaled, numbers) {
  const next = { ...scaled };
  for (const [name, text] of Object.entries(numbers)) {
    const { stops, hasUnits } = config.controls[name];
    const value = Number(text);
    if (scaled[name]?.map(Number).includes(value)) continue;
    const isTiny = scaled[name] && value && Math.abs(value) < Number(scaled[name].at(-1)) / 1e3;
    if (!hasUnits || !(isTiny || decadesOff(scaled[name] ?? stops, value))) continue;
    const factor = 10 ** decadesOff(stops, value);
    next[name] = stops.map((stop) => stop && shortestText(Number(stop) * factor));
  }
  return next;
}

/** The power of ten that would bring a value within a slider's range, or 0 if it is near enough.
 * @param {string[]} stops @param {number} value */
function decadesOff(stops, value) {
  const numbers = stops.filter(Boolean).map(Number);
  const [least, most] = [Math.min(...numbers), Math.max(...numbers.map(Math.abs))];
  const size = Math.abs(value);
  if (!size || (size <= most * SCALE_BEYOND && size >= least / SCALE_BEYOND)) return 0;
  return least > 0
    ? Math.round(Math.log10(size / Math.sqrt(least * most)))
    : Math.ceil(Math.log10(size / most));
}

/** @param {number} value */
function shortestText(value) {
  const rounded = Number(value.toPrecision(10));
  return rounded && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}
