// The page's state is one immutable value. `reduce` gives the next one, and has no side effects.
/** @import { Config, Event, State, Toggle } from "../types" */
import { cancelJob, onJobProgress, onJobResult, onJobTimeout } from "./jobs.js";
import { onPrefetched, startPrefetch } from "./prefetch.js";
import { markLagging, onReply, onRequestFailed, retry, showCachedReply } from "./replies.js";
import { endBackoff, IDLE, scheduleRequest, startRequest } from "./request.js";
import { isOffline, requestedView, shownView } from "./selectors.js";
import { changeSettings, loadSettings, patchSettings, updateAddress } from "./settings.js";
import {
  advancePlayback,
  editCurve,
  moveSlider,
  onRelease,
  setValues,
  stopPlayback,
  togglePlayback,
} from "./sliders.js";

/**
 * @param {Config} config
 * @param {Pick<State, "flat" | "theme" | "introDismissed"> & {pageId: string}} browser
 * @returns {State}
 */
export function initialState(config, { pageId, ...browser }) {
  return {
    config,
    ...browser,
    settings: { form: {}, view: {}, pin: null, page: {} },
    revision: 0,
    moved: "",
    drag: null,
    playback: null,
    scaledStops: {},
    selectedPoints: {},
    request: IDLE,
    nextRequest: null,
    unsentPatches: [],
    serverVersion: "",
    tracks: [],
    prefetch: { status: "idle", refusals: 0 },
    intent: { pointer: "", focus: "" },
    slowNetwork: false,
    jobRequest: { page: pageId, serial: 0, task: null },
    job: null,
    jobAttempts: {},
    progressCount: 0,
    shown: null,
    lagging: false,
    indicator: null,
    predictedIndicator: null,
    controls: {
      errors: {},
      notes: {},
      shown: [],
      disabled: {},
      numbers: {},
      curves: {},
      stops: null,
    },
    lesson: null,
    address: { scenarios: "", fileName: "hjb", search: "", entries: 0, addsEntry: false },
    status: { phase: "working", text: "Loading…" },
    notice: "",
    drawerOpen: false,
    detailsOpen: false,
    helpOpen: false,
    movedSliders: [],
    axisResets: 0,
    camerasLinked: true,
    cameras: {},
  };
}

/** Apply an event. Then show the new picture from a track if possible, and otherwise request it.
 * @param {State} state @param {Event} event @returns {State} */
export const reduce = (state, event) =>
  startPrefetch(startRequest(showCachedReply(applyEvent(state, event))));

/** @param {State} state @param {Event} event @returns {State} */
function applyEvent(state, event) {
  switch (event.type) {
    case "load":
      return retryIfOffline(loadSettings(state, event.load));
    case "set":
      return retryIfOffline(setValues(state, event.changes, event.typed));
    case "moveSlider":
      return retryIfOffline(moveSlider(stopPlayback(state), event.name, event.position));
    case "editCurve":
      return retryIfOffline(editCurve(stopPlayback(state), event.name, event.points));
    case "selectPoint":
      if (state.selectedPoints[event.name] === event.index) return state;
      return { ...state, selectedPoints: { ...state.selectedPoints, [event.name]: event.index } };
    case "release":
      return onRelease(state);
    case "togglePlayback":
      return retryIfOffline(togglePlayback(state, event.name));
    case "advancePlayback":
      return advancePlayback(state);
    case "reply":
      return onReply(state, event.sent, event.reply);
    case "requestFailed":
      return onRequestFailed(state, event.sent);
    case "backoffEnded":
      return endBackoff(state);
    case "markLagging":
      return markLagging(state);
    case "retry":
      return retry(state);
    case "reconnect":
      return isOffline(state) ? retry(state) : state;
    case "jobProgress":
      return onJobProgress(state, event.progress);
    case "jobResult":
      return onJobResult(state, event.result);
    case "jobTimeout":
      return onJobTimeout(state);
    case "cancelJob":
      return cancelJob(state);
    case "intent":
      if (state.intent[event.by] === event.name) return state;
      return { ...state, intent: { ...state.intent, [event.by]: event.name } };
    case "prefetched":
      return onPrefetched(state, event.batch);
    case "prefetchBackoffEnded":
      return { ...state, prefetch: { status: "idle", refusals: state.prefetch.refusals } };
    case "openTab":
      return retryIfOffline(openTab(state, event.view));
    case "focusPanel":
      return retryIfOffline(changeSettings(state, { page: { focus: event.panel } }));
    case "togglePin":
      return retryIfOffline(togglePin(state));
    case "openLesson":
      return retryIfOffline(openLesson(state, event.name));
    case "goToLessonStep":
      return retryIfOffline(goToLessonStep(state, event.step, event.setUp));
    case "present":
      return setPresenting(state, event.on);
    case "toggle":
      return toggle(state, event.what);
    case "resetAxes":
      return { ...state, axisResets: state.axisResets + 1 };
    case "camera":
      return {
        ...state,
        cameras: { ...state.cameras, [state.camerasLinked ? "" : event.plot]: event.camera },
      };
    case "notify":
      return { ...state, notice: event.text };
  }
}

/** An offline page sends nothing by itself, but tries again when the user asks for a new picture.
 * @param {State} state @returns {State} */
const retryIfOffline = (state) => (isOffline(state) && state.nextRequest ? retry(state) : state);

/** @param {State} state @param {string} view @returns {State} */
function openTab(state, view) {
  // With no view named, the server may show another, such as Blow-up after a divergence. So the
  // default view is named only when the user leaves such a substitute for it.
  const isSubstituted = shownView(state) !== requestedView(state);
  const named = view === state.config.viewDefaults.view && !isSubstituted ? "" : view;
  return changeSettings(state, { view: { view: named }, page: { focus: "" } });
}

/** Pin the current scenario and open Compare, or unpin it. @param {State} state @returns {State} */
function togglePin(state) {
  const { pin, form, view } = state.settings;
  if (pin) {
    const leaveCompare = view.view === "compare" && { view: { view: "" }, page: { focus: "" } };
    return changeSettings(state, { pin: null, ...leaveCompare });
  }
  if (state.status.phase === "invalid") {
    return { ...state, notice: "There is no run to pin until the marked control is corrected." };
  }
  return changeSettings(state, { pin: form, view: { view: "compare" }, page: { focus: "" } });
}

/** An empty name closes the lesson. @param {State} state @param {string} name @returns {State} */
function openLesson(state, name) {
  const opened = { ...patchSettings(state, { page: { lesson: name, step: "" } }), lesson: null };
  return name ? goToLessonStep(opened, 1, true) : updateAddress(opened);
}

/** @param {State} state @param {number} number
 * @param {boolean} setUp also load the step's scenario @returns {State} */
function goToLessonStep(state, number, setUp) {
  const name = state.settings.page.lesson;
  if (!name || number < 1 || number > (state.lesson?.steps ?? number)) return state;
  const step = number > 1 ? String(number) : "";
  if (!setUp) return scheduleRequest(patchSettings(state, { page: { step } }));
  const next = patchSettings(state, { page: { step, focus: "" } });
  return loadSettings(next, { type: "lesson", name, step: number });
}

/** @param {State} state @param {Toggle} what @returns {State} */
function toggle(state, what) {
  if (what === "theme") return { ...state, theme: state.theme === "dark" ? "light" : "dark" };
  const next = { ...state, [what]: !state[what] };
  if (what === "camerasLinked")
    return { ...next, cameras: state.cameras[""] ? { "": state.cameras[""] } : {} };
  // The charts under "Why?" are sent only while it is open.
  return what === "detailsOpen" && next.detailsOpen ? scheduleRequest(next) : next;
}

/** Present mode shows the sliders that the link names, or else those that the user has moved.
 * @param {State} state @param {boolean} on @returns {State} */
function setPresenting(state, on) {
  const sliders = state.settings.page.sliders ?? (on ? state.movedSliders.join(",") : "");
  return updateAddress(patchSettings(state, { page: { present: on ? "1" : "", sliders } }));
}
