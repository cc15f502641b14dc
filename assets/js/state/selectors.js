// What follows from the state.
/** @import { State, Texts } from "../types" */

/** Does the picture on screen belong to other settings? @param {State} state */
export const isStale = (state) => state.shown?.revision !== state.revision;

/** @param {State} state */
export const askedView = (state) => state.settings.view.view ?? state.config.viewDefaults.view;

/** The server may let another view stand in for the one asked for. @param {State} state */
export const shownView = (state) =>
  state.shown?.asked === askedView(state) ? state.shown.content.view : askedView(state);

/** @param {State} state */
export const onlyPanel = ({ settings: { page } }) => page.embed ?? page.focus ?? "";

/** A parameter's or an option's text. @param {State} state @param {string} name */
export function textOf({ settings, config, hand }, name) {
  if (name in config.viewDefaults) {
    const omitted = config.controls[name].omitted ? "" : config.viewDefaults[name];
    return settings.view[name] ?? omitted;
  }
  return hand?.pushed[name] ?? settings.form[name] ?? "";
}

/** The content's slider that "frame", "frame1" and so on stand for.
 * @param {State} state @param {string} name */
export function frameSlider({ shown }, name) {
  const match = /^frame(\d?)$/.exec(name);
  return match ? shown?.content.sliders[Number(match[1])] : undefined;
}

/** The parameter or option that a slider sets. @param {State} state @param {string} name */
export const optionOf = (state, name) => frameSlider(state, name)?.name ?? name;

/** The text at each position of a slider. @param {State} state @param {string} name */
export const stopsOf = (state, name) =>
  frameSlider(state, name)?.values ?? state.stops[name] ?? state.config.controls[name]?.stops ?? [];

/** The stop nearest to the value, or -1 if that is no number.
 * @param {State} state @param {string} name */
export function positionOf(state, name) {
  const slider = frameSlider(state, name);
  const stops = stopsOf(state, name);
  const typed = textOf(state, optionOf(state, name));
  if (stops.includes(typed)) return stops.indexOf(typed);
  if (slider) return slider.index;
  const value = Number(state.controls.numbers[name] || typed || Number.NaN);
  const distances = stops.map((stop) => (stop === "" ? Infinity : Math.abs(Number(stop) - value)));
  return distances.indexOf(Math.min(...distances));
}

/** Where a value lies along a slider, from 0 to 1, or null if it is off its ends.
 * @param {string[]} stops increasing, and positive @param {number} value */
export function shareAlong(stops, value) {
  const above = stops.findIndex((stop) => stop !== "" && Number(stop) >= value);
  if (above < 1 || stops[above - 1] === "") return null;
  const [low, high] = [Number(stops[above - 1]), Number(stops[above])];
  return (above - 1 + Math.log(value / low) / Math.log(high / low)) / (stops.length - 1);
}

/** The query of a link to the last usable scenario.
 * @param {State} state @param {{view?: Texts, page?: Texts}} parts */
export function query(state, { view = state.settings.view, page = {} } = {}) {
  const pairs = new URLSearchParams(state.address.scenarios);
  for (const [name, text] of Object.entries({ ...view, ...page })) if (text) pairs.set(name, text);
  return pairs.toString().replaceAll("%2C", ",");
}

/** The query for the server's own routes. @param {State} state @param {Texts} changes */
export function routeQuery(state, changes = {}) {
  const view = { ...state.settings.view, ...(state.flat && { plots: "map" }), ...changes };
  return query(state, { view, page: { focus: onlyPanel(state) } });
}
