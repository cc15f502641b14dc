// Changing the settings.
/** @import { Load, Patch, Settings, State, Texts } from "../types" */
import { inFlight, refresh } from "./request.js";
import { query } from "./selectors.js";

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
  const patches = inFlight(state) || state.due?.load ? [...state.patches, patch] : [];
  return { ...state, settings: patched(state.settings, patch), patches };
}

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
