// What each button does, by its data-action attribute. The button's data-value is the argument.
/** @import { Dispatch, Event, State } from "../types" */

import { byId } from "./dom.js";
import { cancelLiveCopy, exportLiveCopy } from "./live_copy_export.js";
import { copyEmbed, copyLink, downloadExport, openFile, savePng, showQrCode } from "./sharing.js";

/** @typedef {(value: string, state: State, dispatch: Dispatch) => Event | undefined | Promise<unknown>} Action */

/** @param {string} id */
const dialog = (id) => /** @type {HTMLDialogElement} */ (byId(id));

/** @param {{changes: Record<string, string>, searches?: boolean} | null | undefined} fix
 * @returns {Event | undefined} */
function applyFix(fix) {
  if (fix?.searches) return { type: "load", load: { type: "accuracy-fix" } };
  return fix ? { type: "set", changes: fix.changes } : undefined;
}

/** An action either returns an event to dispatch, or does its work itself.
 * @type {Record<string, Action>} */
const ACTIONS = {
  preset: (name) => ({ type: "load", load: { type: "preset", name } }),
  "stability-fix": (_, state) => applyFix(state.indicator?.fix),
  "view-fix": (_, state) => applyFix(state.shown?.content.fix),
  "refusal-fix": (index, state) => applyFix(state.status.fixes?.[Number(index)]),
  play: (name) => ({ type: "togglePlayback", name }),
  cancel: () => ({ type: "cancelJob" }),
  retry: (_, state) =>
    state.status.fault === "outdated" ? void location.reload() : { type: "retry" },
  refit: () => ({ type: "resetAxes" }),
  pin: () => ({ type: "togglePin" }),
  focus: (panel, state) => ({ type: "focusPanel", panel: state.settings.page.focus ? "" : panel }),
  details: () => ({ type: "toggle", what: "detailsOpen" }),
  explain: () => ({ type: "toggle", what: "helpOpen" }),
  theme: () => ({ type: "toggle", what: "theme" }),
  "dismiss-intro": () => ({ type: "toggle", what: "introDismissed" }),
  "link-cameras": () => ({ type: "toggle", what: "camerasLinked" }),
  dismiss: () => ({ type: "notify", text: "" }),
  lesson: (name) => ({ type: "openLesson", name }),
  step: (step, { settings, config }) => ({
    type: "goToLessonStep",
    step: Number(step),
    setUp: "present" in settings.page || config.isCopy,
  }),
  "set-up": (step) => ({ type: "goToLessonStep", step: Number(step), setUp: true }),
  open: (id) => void dialog(id).showModal(),
  close: (id) => void dialog(id).close(),
  share: (_, state, dispatch) => copyLink(state, dispatch),
  embed: (_, state, dispatch) => copyEmbed(state, dispatch),
  join: (_, state) => void showQrCode(state),
  export: downloadExport,
  copy: (_, state, dispatch) => exportLiveCopy(state, dispatch),
  "cancel-copy": () => void cancelLiveCopy(),
  png: savePng,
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
    // Full screen is refused in an iframe and on some phones. The page then just fills its window.
    if (on) document.documentElement.requestFullscreen?.().catch(() => {});
    else if (document.fullscreenElement) document.exitFullscreen();
    return { type: "present", on };
  },

  drawer(_, state, dispatch) {
    dispatch({ type: "toggle", what: "drawerOpen" });
    const button = document.querySelector(state.drawerOpen ? ".drawer-open" : ".drawer-close");
    /** @type {HTMLElement} */ (button).focus({ preventScroll: true });
    // The open drawer covers the lower part of the screen, so scroll the first plot above it.
    const plot = document.querySelector(".panels:not([hidden]) .panel:not([hidden]) .canvas");
    if (!state.drawerOpen && plot && plot.getBoundingClientRect().top > innerHeight / 3)
      plot.scrollIntoView();
    return undefined;
  },
};

/** @param {string} action @param {string} value @param {State} state @param {Dispatch} dispatch */
export function runAction(action, value, state, dispatch) {
  const event = ACTIONS[action](value, state, dispatch);
  if (event && !(event instanceof Promise)) dispatch(event);
}
