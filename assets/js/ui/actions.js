// What each button does, by its data-action.
/** @import { Dispatch, Event, State } from "../types" */

import { byId } from "./dom.js";
import { cancelCopy, makeCopy } from "./live_copy_export.js";
import { copyEmbed, copyLink, download, openFile, savePicture, showJoin } from "./sharing.js";

/** @typedef {(value: string, state: State, dispatch: Dispatch) => Event | undefined | Promise<unknown>} Action */

/** @param {string} id */
const dialog = (id) => /** @type {HTMLDialogElement} */ (byId(id));

/** @param {{changes: Record<string, string>, searches?: boolean} | null | undefined} fix
 * @returns {Event | undefined} */
function accept(fix) {
  if (fix?.searches) return { type: "load", load: { type: "accuracy-fix" } };
  return fix ? { type: "set", changes: fix.changes } : undefined;
}

/** Each gives the event that it stands for, or does its work itself. @type {Record<string, Action>} */
const ACTIONS = {
  preset: (name) => ({ type: "load", load: { type: "preset", name } }),
  "stability-fix": (_, state) => accept(state.indicator?.fix),
  "view-fix": (_, state) => accept(state.shown?.content.fix),
  play: (name) => ({ type: "play", name }),
  cancel: () => ({ type: "cancel" }),
  retry: (_, state) =>
    state.status.fault === "outdated" ? void location.reload() : { type: "retry" },
  refit: () => ({ type: "refit" }),
  pin: () => ({ type: "pin" }),
  focus: (panel, state) => ({ type: "focus", panel: state.settings.page.focus ? "" : panel }),
  history: () => ({ type: "toggle", what: "history" }),
  theme: () => ({ type: "toggle", what: "theme" }),
  introduced: () => ({ type: "toggle", what: "introduced" }),
  "link-cameras": () => ({ type: "toggle", what: "linked" }),
  dismiss: () => ({ type: "notify", text: "" }),
  lesson: (name) => ({ type: "lesson", name }),
  step: (step, { settings, config }) => ({
    type: "turn",
    step: Number(step),
    setUp: "present" in settings.page || config.isCopy,
  }),
  "set-up": (step) => ({ type: "turn", step: Number(step), setUp: true }),
  open: (id) => void dialog(id).showModal(),
  close: (id) => void dialog(id).close(),
  share: (_, state, dispatch) => copyLink(state, dispatch),
  embed: (_, state, dispatch) => copyEmbed(state, dispatch),
  join: (_, state) => void showJoin(state),
  export: download,
  copy: (_, state, dispatch) => makeCopy(state, dispatch),
  "cancel-copy": () => void cancelCopy(),
  png: savePicture,
  upload: (_, state, dispatch) => void openFile(state, dispatch),

  figure(query, { settings: { page } }) {
    dialog("gallery").close();
    return {
      type: "load",
      load: { type: "link", query: page.present ? `${query}&present=1` : query },
    };
  },

  present(value) {
    const on = value !== "off";
    // Refused in a frame and on some phones; the page then fills its window.
    if (on) document.documentElement.requestFullscreen?.().catch(() => {});
    else if (document.fullscreenElement) document.exitFullscreen();
    return { type: "present", on };
  },

  drawer(_, state, dispatch) {
    dispatch({ type: "toggle", what: "drawer" });
    const button = document.querySelector(state.drawer ? ".drawer-open" : ".drawer-close");
    /** @type {HTMLElement} */ (button).focus({ preventScroll: true });
    const plot = document.querySelector(".panels:not([hidden]) .panel:not([hidden]) .canvas");
    if (!state.drawer && plot && plot.getBoundingClientRect().top > innerHeight / 3)
      plot.scrollIntoView();
    return undefined;
  },
};

/** @param {string} action @param {string} value @param {State} state @param {Dispatch} dispatch */
export function act(action, value, state, dispatch) {
  const event = ACTIONS[action](value, state, dispatch);
  if (event && !(event instanceof Promise)) dispatch(event);
}
