// Values derived from the state.
/** @import { State, Texts } from "../types" */

/** Does the picture on screen belong to earlier settings? @param {State} state */
export const isStale = (state) => state.shown?.revision !== state.revision;

/** @param {State} state */
export const isOffline = ({ status }) => status.fault === "offline";

/** @param {State} state */
export const requestedView = (state) => state.settings.view.view ?? state.config.viewDefaults.view;

/** The open tab. The server may substitute another view for the one requested.
 * @param {State} state */
export const shownView = (state) =>
  state.shown?.requestedView === requestedView(state)
    ? state.shown.content.view
    : requestedView(state);

/** The panels that are enlarged or embedded, joined by commas; "" for all. @param {State} state */
export const focusedPanels = ({ settings: { page } }) => page.embed ?? page.focus ?? "";

/** The value of a parameter or view option, as text. @param {State} state @param {string} name */
export function textOf({ settings, config, drag }, name) {
  if (name in config.viewDefaults) {
    const omitted = config.controls[name].omitted ? "" : config.viewDefaults[name];
    return settings.view[name] ?? omitted;
  }
  return drag?.adjusted[name] ?? settings.form[name] ?? "";
}

/** The sliders above the plots are named "frame", "frame1" and so on, and each reply says what they
 * set, such as the time. Undefined for any other name.
 * @param {State} state @param {string} name */
export function frameSliderOf({ shown }, name) {
  const match = /^frame(\d?)$/.exec(name);
  return match ? shown?.content.sliders[Number(match[1])] : undefined;
}

/** The parameter or view option that a slider sets. @param {State} state @param {string} name */
export const optionOf = (state, name) => frameSliderOf(state, name)?.name ?? name;

/** The value at each stop of a slider, as text. "" stands for automatic.
 * @param {State} state @param {string} name */
export const stopsOf = (state, name) =>
  frameSliderOf(state, name)?.values ??
  state.scaledStops[name] ??
  state.config.controls[name]?.stops ??
  [];

/** The shortest and the longest automatic step, which Δt's slider shows. Empty if Δt is fixed, and
 * while its handle is held. @param {State} state */
export const automaticSteps = (state) =>
  textOf(state, "dt") || state.drag?.name === "dt" ? [] : (state.indicator?.automaticSteps ?? []);

/** The index of the stop nearest to a slider's value, or −1 if the value is not a number.
 * @param {State} state @param {string} name */
export function positionOf(state, name) {
  const slider = frameSliderOf(state, name);
  const stops = stopsOf(state, name);
  const typed = textOf(state, optionOf(state, name));
  const [shortestStep] = name === "dt" ? automaticSteps(state) : [];
  if (shortestStep) {
    // Stop 0 is "automatic" itself, and the handle must not stand beyond the step that is stable.
    const count = stops.filter((stop) => stop && Number(stop) <= shortestStep).length;
    return Math.min(Math.max(count, 1), stops.length - 1);
  }
  if (stops.includes(typed)) return stops.indexOf(typed);
  if (slider) return slider.index;
  const value = Number(state.controls.numbers[name] || typed || Number.NaN);
  const distances = stops.map((stop) => (stop === "" ? Infinity : Math.abs(Number(stop) - value)));
  return distances.indexOf(Math.min(...distances));
}

/** Where a value lies along a logarithmic slider, from 0 to 1, or null if it is beyond the ends.
 * @param {string[]} stops increasing, and positive @param {number} value */
export function shareAlong(stops, value) {
  const above = stops.findIndex((stop) => stop !== "" && Number(stop) >= value);
  if (above < 1 || stops[above - 1] === "") return null;
  const [low, high] = [Number(stops[above - 1]), Number(stops[above])];
  return (above - 1 + Math.log(value / low) / Math.log(high / low)) / (stops.length - 1);
}

/** The query of a link to the last valid scenario, with these view and page options.
 * @param {State} state @param {{view?: Texts, page?: Texts}} options */
export function linkQuery(state, { view = state.settings.view, page = {} } = {}) {
  const pairs = new URLSearchParams(state.address.scenarios);
  for (const [name, text] of Object.entries({ ...view, ...page })) if (text) pairs.set(name, text);
  return pairs.toString().replaceAll("%2C", ",");
}

/** The query that makes an export route draw exactly the panels on screen. @param {State} state */
export function exportQuery(state) {
  const view = { ...state.settings.view, ...(state.flat && { plots: "map" }) };
  return linkQuery(state, { view, page: { focus: focusedPanels(state) } });
}
