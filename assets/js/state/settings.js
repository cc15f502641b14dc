// Changing the settings, and keeping the browser's address in step with them.
/** @import { Load, Patch, Settings, State, Texts } from "../types" */
import { requestInFlight, scheduleRequest } from "./request.js";
import { linkQuery } from "./selectors.js";

/** An empty text removes its option. @param {Texts} options @param {Texts} [changes] */
const mergeOptions = (options, changes) =>
  Object.fromEntries(Object.entries({ ...options, ...changes }).filter(([, text]) => text));

/** @param {Settings} settings @param {Patch} patch @returns {Settings} */
export function applyPatch(settings, patch) {
  return {
    form: { ...settings.form, ...patch.form },
    view: mergeOptions(settings.view, patch.view),
    page: mergeOptions(settings.page, patch.page),
    pin: patch.pin === undefined ? settings.pin : patch.pin,
  };
}

/** Change the settings without requesting a picture. If a reply is on its way, the patch is kept
 * and applied again over that reply's settings.
 * @param {State} state @param {Patch} patch @returns {State} */
export function patchSettings(state, patch) {
  const expectsReply = requestInFlight(state) || state.nextRequest?.load;
  const unsentPatches = expectsReply ? [...state.unsentPatches, patch] : [];
  return { ...state, settings: applyPatch(state.settings, patch), unsentPatches };
}

/** Change the settings, and request their picture.
 * @param {State} state @param {Patch} patch
 * @param {boolean} undoable by the browser's Back button @returns {State} */
export function changeSettings(state, patch, undoable = true) {
  return {
    ...scheduleRequest(patchSettings(state, patch)),
    revision: state.revision + 1,
    jobAttempts: {},
    address: { ...state.address, addsEntry: state.address.addsEntry || undoable },
  };
}

/** Ask the server for new settings, from a link, preset, file, lesson step or accuracy fix.
 * @param {State} state @param {Load} load @returns {State} */
export function loadSettings(state, load) {
  const isLink = load.type === "link";
  return {
    ...changeSettings(state, {}),
    nextRequest: { load, failures: 0 },
    unsentPatches: [],
    moved: "",
    drag: null,
    playback: null,
    // A link is already in the browser's history, so its tidied form replaces it there.
    address: { ...state.address, addsEntry: !isLink, search: isLink ? "" : state.address.search },
  };
}

/** Work out the address of the current settings. effects.js then writes it to the address bar.
 * @param {State} state @returns {State} */
export function updateAddress(state) {
  const { address, settings } = state;
  if (!address.scenarios) return state;
  const search = `?${linkQuery(state, { page: settings.page })}`;
  const addsEntry = address.addsEntry && search !== address.search && !settings.page.embed;
  const entries = address.entries + Number(addsEntry);
  return { ...state, address: { ...address, search, entries, addsEntry: false } };
}
