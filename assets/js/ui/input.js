// DOM listeners, which turn the user's input into events for the reducer.
/** @import { Dispatch, State } from "../types" */

import { textOf } from "../state/selectors.js";
import { runAction } from "./actions.js";
import { listenToCurves } from "./curve_editor.js";
import { byId, queryAll } from "./dom.js";

const SLIDER_KEYS = /^(Arrow|Page|Home|End)/;
const HOVER_DELAY = 100; // milliseconds, so that a pointer crossing a slider prefetches nothing

/** @param {Element | null} [except] */
function closeMenus(except) {
  for (const menu of queryAll(".menu[open]")) {
    if (menu === except) continue;
    if (menu.contains(document.activeElement)) menu.querySelector("summary")?.focus();
    menu.removeAttribute("open");
  }
}

/** The name and value of an input of this kind, or null if the target is something else.
 * @param {EventTarget | null} target @param {"slider" | "box"} kind */
function inputOf(target, kind) {
  const name = target instanceof HTMLInputElement && target.parentElement?.dataset[kind];
  return name ? { name, value: /** @type {HTMLInputElement} */ (target).value } : null;
}

/** A drag lasts from the press of a mouse button, finger or key until its release.
 * @param {Dispatch} dispatch */
function listenToSliders(dispatch) {
  let pressed = false;
  const release = () => {
    pressed = false;
    dispatch({ type: "release" });
  };
  addEventListener("pointerdown", () => (pressed = true), true);
  addEventListener("keydown", ({ key }) => (pressed ||= SLIDER_KEYS.test(key)), true);
  // Some browsers end a finger's pointer events while it is still dragging, so wait for touchend.
  addEventListener("pointerup", (event) => event.pointerType === "touch" || release(), true);
  for (const type of ["touchend", "touchcancel", "keyup", "dragend"]) {
    addEventListener(type, release, true);
  }
  addEventListener("blur", release);
  addEventListener("input", ({ target }) => {
    const slider = inputOf(target, "slider");
    if (!slider) return;
    dispatch({ type: "moveSlider", name: slider.name, position: Number(slider.value) });
    if (!pressed) release(); // moved by a screen reader
  });
}

/** The name of the slider that an element belongs to, or whose ▶ it is.
 * @param {EventTarget | null} target */
function sliderAt(target) {
  const part = target instanceof Element && target.closest("[data-slider], [data-action=play]");
  return (part instanceof HTMLElement && (part.dataset.slider ?? part.dataset.value)) || "";
}

/** Report the sliders under the pointer and in focus, so that their tracks are prefetched.
 * @param {Dispatch} dispatch */
function listenForIntent(dispatch) {
  /** @type {ReturnType<typeof setTimeout>} */
  let hoverTimer;
  /** @param {string} name @param {number} delay */
  function hover(name, delay) {
    clearTimeout(hoverTimer);
    hoverTimer = setTimeout(() => dispatch({ type: "intent", by: "pointer", name }), delay);
  }
  addEventListener("pointerover", ({ target, pointerType }) =>
    hover(sliderAt(target), pointerType === "touch" ? 0 : HOVER_DELAY),
  );
  addEventListener("pointerout", ({ relatedTarget, pointerType }) => {
    if (!relatedTarget && pointerType !== "touch") hover("", 0);
  });
  // Deferred, because rendering can move the focus, and must not dispatch while it runs.
  for (const type of ["focusin", "focusout"]) {
    addEventListener(type, () =>
      queueMicrotask(() =>
        dispatch({ type: "intent", by: "focus", name: sliderAt(document.activeElement) }),
      ),
    );
  }
}

/** @param {State} state @param {KeyboardEvent} event @param {Dispatch} dispatch */
function onKeyDown(state, event, dispatch) {
  const { page } = state.settings;
  const direction = { PageDown: 1, PageUp: -1 }[event.key];
  if (direction && page.present) {
    event.preventDefault(); // or a presentation remote would also move a slider in focus
    dispatch({ type: "goToLessonStep", step: Number(page.step ?? 1) + direction, setUp: true });
  }
  if (event.key !== "Escape" || document.querySelector("dialog[open]")) return;
  if (document.querySelector(".menu[open]")) closeMenus();
  else if (state.detailsOpen) dispatch({ type: "toggle", what: "detailsOpen" });
  else if (page.present) runAction("present", "off", state, dispatch);
  else if (state.drawerOpen) runAction("drawer", "", state, dispatch);
  else if (page.focus) dispatch({ type: "focusPanel", panel: "" });
}

/** @param {() => State} current @param {Dispatch} dispatch */
export function listen(current, dispatch) {
  listenToSliders(dispatch);
  listenToCurves(current, dispatch);
  listenForIntent(dispatch);
  addEventListener("change", ({ target }) => {
    const box = inputOf(target, "box");
    if (box && box.value !== textOf(current(), box.name)) {
      dispatch({ type: "set", changes: { [box.name]: box.value }, typed: true });
    }
  });
  addEventListener("click", ({ target }) => {
    if (!(target instanceof Element)) return;
    const button = /** @type {HTMLElement | null} */ (target.closest("[data-action]"));
    const menu = target.closest(".menu");
    closeMenus(button && !button.closest(".option") ? null : menu);
    if (!button) return;
    const { action = "", name, value = "" } = button.dataset;
    if (action !== "choose" || !name) runAction(action, value, current(), dispatch);
    else if (name === "view") dispatch({ type: "openTab", view: value });
    else dispatch({ type: "set", changes: { [name]: value } });
  });
  addEventListener("keydown", (event) => onKeyDown(current(), event, dispatch));
  addEventListener("popstate", () => {
    // The skip link changes only the fragment.
    if (location.search === current().address.search) return;
    dispatch({ type: "load", load: { type: "link", query: location.search.slice(0, 8000) } });
  });
  addEventListener("online", () => dispatch({ type: "reconnect" }));
  document.addEventListener(
    "visibilitychange",
    () => document.hidden || dispatch({ type: "reconnect" }),
  );
  // In full screen the page never sees Escape, so leaving full screen also leaves present mode.
  document.addEventListener("fullscreenchange", () => {
    if (!document.fullscreenElement) dispatch({ type: "present", on: false });
  });
  byId("loading").hidden = true;
}
