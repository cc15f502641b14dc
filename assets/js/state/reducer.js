// The one way in which the state changes: step(state, event) gives the next.
/** @import { Event, State } from "../types" */
import { cancel, end, hear, silence } from "./jobs.js";
import { deliver, wishIfDue } from "./prefetch.js";
import { lagged, receive, retry, showIfHeld, unanswered } from "./replies.js";
import { endRest, refresh, sendIfDue } from "./request.js";
import { askedView, shownView } from "./selectors.js";
import { amend, load, readdress, revise } from "./settings.js";
import { drawCurve, move, play, release, set, stopSweep, tick } from "./sliders.js";

/** @param {State} state @param {Event} event @returns {State} */
export const step = (state, event) => wishIfDue(sendIfDue(showIfHeld(apply(state, event))));

/** @param {State} state @param {Event} event @returns {State} */
function apply(state, event) {
  switch (event.type) {
    case "load":
      return awake(load(state, event.load));
    case "set":
      return awake(set(state, event.changes, event.typed));
    case "move":
      return awake(move(stopSweep(state), event.name, event.position));
    case "draw":
      return awake(drawCurve(stopSweep(state), event.points));
    case "mark":
      return event.point === state.point ? state : { ...state, point: event.point };
    case "release":
      return release(state);
    case "play":
      return awake(play(state, event.name));
    case "tick":
      return tick(state);
    case "reply":
      return receive(state, event.asked, event.reply);
    case "unanswered":
      return unanswered(state, event.asked);
    case "rested":
      return endRest(state);
    case "lagged":
      return lagged(state);
    case "retry":
      return retry(state);
    case "woke":
      return isOffline(state) ? retry(state) : state;
    case "news":
      return hear(state, event.news);
    case "outcome":
      return end(state, event.outcome);
    case "silence":
      return silence(state);
    case "cancel":
      return cancel(state);
    case "attend":
      if (state.attention[event.by] === event.name) return state;
      return { ...state, attention: { ...state.attention, [event.by]: event.name } };
    case "delivery":
      return deliver(state, event.delivery);
    case "restedAhead":
      return { ...state, ahead: { is: "free", refusals: state.ahead.refusals } };
    case "tab":
      return awake(openTab(state, event.view));
    case "focus":
      return awake(revise(state, { page: { focus: event.panel } }));
    case "pin":
      return awake(pin(state));
    case "lesson":
      return awake(openLesson(state, event.name));
    case "turn":
      return awake(turn(state, event.step, event.setUp));
    case "present":
      return present(state, event.on);
    case "toggle":
      return toggle(state, event.what);
    case "refit":
      return { ...state, fits: state.fits + 1 };
    case "camera":
      return {
        ...state,
        cameras: { ...state.cameras, [state.linked ? "" : event.plot]: event.camera },
      };
    case "notify":
      return { ...state, notice: event.text };
  }
}

/** While offline, the page rests until the user or the browser gives it a reason to try again.
 * @param {State} state */
export const isOffline = ({ status }) => status.fault === "offline";

/** @param {State} state @returns {State} */
const awake = (state) => (isOffline(state) && state.due ? retry(state) : state);

/** @param {State} state @param {string} view @returns {State} */
function openTab(state, view) {
  // Naming the default view keeps another from standing in for it, so it is named only for that.
  const insists = shownView(state) !== askedView(state);
  const named = view === state.config.viewDefaults.view && !insists ? "" : view;
  return revise(state, { view: { view: named }, page: { focus: "" } });
}

/** @param {State} state @returns {State} */
function pin(state) {
  const { pin, form, view } = state.settings;
  if (pin) {
    const leaves = view.view === "compare";
    return revise(
      state,
      leaves ? { pin: null, view: { view: "" }, page: { focus: "" } } : { pin: null },
    );
  }
  if (state.status.phase === "invalid") {
    return { ...state, notice: "There is no run to pin until the marked control is corrected." };
  }
  return revise(state, { pin: form, view: { view: "compare" }, page: { focus: "" } });
}

/** @param {State} state @param {string} name @returns {State} */
function openLesson(state, name) {
  const opened = { ...amend(state, { page: { lesson: name, step: "" } }), lesson: null };
  return name ? turn(opened, 1, true) : readdress(opened);
}

/** @param {State} state @param {number} number @param {boolean} setUp @returns {State} */
function turn(state, number, setUp) {
  const name = state.settings.page.lesson;
  if (!name || number < 1 || number > (state.lesson?.steps ?? number)) return state;
  const step = number > 1 ? String(number) : "";
  if (!setUp) return refresh(amend(state, { page: { step } }));
  return load(amend(state, { page: { step, focus: "" } }), { type: "lesson", name, step: number });
}

/** @param {State} state @param {Extract<Event, {type: "toggle"}>["what"]} what @returns {State} */
function toggle(state, what) {
  if (what === "theme") return { ...state, theme: state.theme === "dark" ? "light" : "dark" };
  const next = { ...state, [what]: !state[what] };
  if (what === "linked")
    return { ...next, cameras: state.cameras[""] ? { "": state.cameras[""] } : {} };
  return what === "history" && next.history ? refresh(next) : next;
}

/** The sliders in play are those that the link names, or else those that were moved.
 * @param {State} state @param {boolean} on @returns {State} */
function present(state, on) {
  const sliders = state.settings.page.sliders ?? (on ? state.touched.join(",") : "");
  return readdress(amend(state, { page: { present: on ? "1" : "", sliders } }));
}
