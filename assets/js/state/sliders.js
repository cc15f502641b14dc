// Moving, releasing and playing sliders, and setting values by other means.
/** @import { Hand, Patch, Point, State, Texts } from "../types" */
import { PLOT, textsOf, withFirstPoints } from "./curve.js";
import { letGo } from "./replies.js";
import { isQuiet } from "./request.js";
import { frameSlider, optionOf, positionOf, stopsOf, textOf } from "./selectors.js";
import { readdress, revise } from "./settings.js";

/** Other values give way to a button, but never to one that was `typed`.
 * @param {State} state @param {Texts} changes @returns {State} */
export function set(state, changes, typed = false) {
  /** @type {Required<Pick<Patch, "form" | "view">>} */
  const patch = { form: {}, view: {} };
  for (const [name, text] of Object.entries(withFirstPoints(state, changes))) {
    patch[name in state.config.viewDefaults ? "view" : "form"][name] = text;
  }
  const names = Object.keys(patch.form);
  const sliders = names.filter((name) => state.config.controls[name].stops.length || name === PLOT);
  return {
    ...revise(state, patch),
    moved: typed ? "" : (names[0] ?? state.moved),
    touched: [...new Set([...state.touched, ...sliders])],
    controls: names.length ? { ...state.controls, notes: {} } : state.controls,
  };
}

/** @param {State} state @param {string} name @param {number} position @returns {State} */
export function move(state, name, position) {
  const text = stopsOf(state, name)[position];
  if (text === undefined) return state;
  const option = optionOf(state, name);
  if (text === textOf(state, option)) return state;
  // Looking at another frame is no step for Back to undo.
  const next = frameSlider(state, name)
    ? revise(state, { view: { [option]: text } }, false)
    : set(state, { [name]: text });
  return { ...next, moved: option, hand: holding(state, name) };
}

/** A curve's points are held like a slider. @param {State} state @param {Point[]} points
 * @returns {State} */
export function drawCurve(state, points) {
  const texts = textsOf(points);
  if (Object.entries(texts).every(([name, text]) => text === textOf(state, name))) return state;
  return { ...set(state, texts), moved: PLOT, hand: holding(state, PLOT) };
}

/** @param {State} state @param {string} name @returns {Hand} */
const holding = ({ hand }, name) =>
  hand?.name === name ? hand : { name, mode: "preview", pushed: {} };

/** @param {State} state @returns {State} */
export const release = (state) => (state.hand && !state.sweep ? letGo(state) : state);

/** @param {State} state @returns {State} */
export function stopSweep(state) {
  if (!state.sweep) return state;
  const stopped = { ...state, sweep: null };
  return state.hand ? letGo(stopped) : readdress(stopped);
}

/** Start or stop sweeping a slider. @param {State} state @param {string} name @returns {State} */
export function play(state, name) {
  const stopped = stopSweep(state);
  const stops = stopsOf(state, name);
  if (state.sweep?.name === name || stops.length < 2) return stopped;
  const playing = { ...stopped, sweep: { name, direction: 1 } };
  // A story over time is told from its start.
  const rewinds = frameSlider(state, name) && positionOf(state, name) === stops.length - 1;
  return rewinds ? move(playing, name, 0) : tick(playing);
}

/** The sweep takes its next step, and turns round at the ends.
 * @param {State} state @returns {State} */
export function tick(state) {
  if (!state.sweep) return state;
  const { name } = state.sweep;
  const stops = stopsOf(state, name);
  const position = positionOf(state, name);
  const isStop = (/** @type {number} */ place) => Boolean(stops[place]); // "" is automatic
  let { direction } = state.sweep;
  if (!isStop(position + direction)) direction = -direction;
  // A blow-up is replayed once, and stays on its end.
  const ends = direction < 0 && frameSlider(state, name) && state.shown?.content.alarm;
  if (ends || !isStop(position + direction)) return stopSweep(state);
  return move({ ...state, sweep: { name, direction } }, name, position + direction);
}

/** Milliseconds for the sweep to stay where it is, or null if its picture has yet to come.
 * @param {State} state */
export function dwell(state) {
  if (!state.sweep || !isQuiet(state)) return null;
  const { name } = state.sweep;
  if (frameSlider(state, name)) return state.shown?.content.alarm ? 400 : 150;
  return Math.min(3000 / stopsOf(state, name).length, 250);
}
