// Changing the settings, and sending the request that a change calls for.
/** @import { Load, Patch, Settings, State, Texts } from "../types" */
import { query } from "./reading.js";

/** @param {Texts} options @param {Texts} [changes] */
const merged = (options, changes) =>
  Object.fromEntries(Object.entries({ ...options, ...changes }).filter(([, text]) => text));

/** @param {Settings} settings @param {Patch} patch @returns {Settings} */
export function patched(settings, patch) {
  return {
    form: { ...settings.form, ...patch.form },
    view: merged(settings.view, patch.view),
    page: merged(settings.page, patch.page),
    pin: patch.pin === undefined ? settings.pin : patch.pin,
  };
}

/** A change that needs no new picture. No reply can undo it.
 * @param {State} state @param {Patch} patch @returns {State} */
export function amend(state, patch) {
  const patches = state.asked || state.due?.load ? [...state.patches, patch] : [];
  return { ...state, settings: patched(state.settings, patch), patches };
}

/** Ask about the present settings again. @param {State} state @returns {State} */
export const refresh = (state) => ({ ...state, due: state.due ?? { load: null, failures: 0 } });

/** A change that needs a new picture. Back returns to what was before, if it is a `step`.
 * @param {State} state @param {Patch} patch @returns {State} */
export function revise(state, patch, step = true) {
  const address = { ...state.address, step: state.address.step || step };
  return { ...refresh(amend(state, patch)), revision: state.revision + 1, tries: {}, address };
}

/** Replace the settings. @param {State} state @param {Load} load @returns {State} */
export function load(state, load) {
  const isLink = load.type === "link";
  return {
    ...revise(state, {}),
    due: { load, failures: 0 },
    patches: [],
    moved: "",
    hand: null,
    sweep: null,
    // A link is tidied in place.
    address: { ...state.address, step: !isLink, search: isLink ? "" : state.address.search },
  };
}

/** Let the address follow the settings. @param {State} state @returns {State} */
export function readdress(state) {
  if (!state.address.scenarios) return state;
  const search = `?${query(state, { page: state.settings.page })}`;
  const isStep =
    state.address.step && search !== state.address.search && !state.settings.page.embed;
  const steps = state.address.steps + Number(isStep);
  return { ...state, address: { ...state.address, search, steps, step: false } };
}

/** One request is in flight at a time, so the next one carries the newest settings and no reply
 * can overtake another.
 * @param {State} state @returns {State} */
export function sendIfDue(state) {
  if (!state.due || state.asked || state.resting) return state;
  const { load, failures } = state.due;
  const body = {
    settings: state.settings,
    lane: (!load && state.hand?.lane) || /** @type {const} */ ("settle"),
    load,
    moved: state.moved,
    flat: state.flat,
    charts: state.history,
    build: state.config.build,
  };
  // A load replaces the settings, so changes made since it was asked for need their own request.
  const patches = load ? state.patches : [];
  const revision = state.revision - Number(patches.length > 0);
  const due = patches.length ? { load: null, failures: 0 } : null;
  return { ...state, asked: { revision, body, failures }, due, patches };
}
