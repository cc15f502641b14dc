// Turning what the user does into events.
/** @import { Dispatch, State } from "../types" */

import { textOf } from "../state/selectors.js";
import { act } from "./actions.js";
import { listenToCurve } from "./curve_editor.js";
import { all, byId } from "./dom.js";

const SLIDER_KEYS = /^(Arrow|Page|Home|End)/;
const POINTER_REST = 100; // milliseconds: a pointer that only crosses a slider fetches nothing

/** @param {Element | null} [except] */
function closeMenus(except) {
  for (const menu of all(".menu[open]")) {
    if (menu === except) continue;
    if (menu.contains(document.activeElement)) menu.querySelector("summary")?.focus();
    menu.removeAttribute("open");
  }
}

/** @param {EventTarget | null} target @param {"slider" | "box"} kind */
function inputOf(target, kind) {
  const name = target instanceof HTMLInputElement && target.parentElement?.dataset[kind];
  return name ? { name, value: /** @type {HTMLInputElement} */ (target).value } : null;
}

/** A slider is held from the first press of a button, finger or key until its release.
 * @param {Dispatch} dispatch */
function listenToSliders(dispatch) {
  let pressed = false;
  const release = () => {
    pressed = false;
    dispatch({ type: "release" });
  };
  addEventListener("pointerdown", () => (pressed = true), true);
  addEventListener("keydown", ({ key }) => (pressed ||= SLIDER_KEYS.test(key)), true);
  // A finger on a slider cancels its pointer in some browsers, long before it is lifted.
  addEventListener("pointerup", (event) => event.pointerType === "touch" || release(), true);
  for (const type of ["touchend", "touchcancel", "keyup", "dragend"]) {
    addEventListener(type, release, true);
  }
  addEventListener("blur", release);
  addEventListener("input", ({ target }) => {
    const slider = inputOf(target, "slider");
    if (!slider) return;
    dispatch({ type: "move", name: slider.name, position: Number(slider.value) });
    if (!pressed) release(); // moved by a screen reader
  });
}

/** The slider that an element is, or plays. @param {EventTarget | null} target */
function sliderAt(target) {
  const part = target instanceof Element && target.closest("[data-slider], [data-action=play]");
  return (part instanceof HTMLElement && (part.dataset.slider ?? part.dataset.value)) || "";
}

/** Which sliders the user may move next. @param {Dispatch} dispatch */
function listenForAttention(dispatch) {
  /** @type {ReturnType<typeof setTimeout>} */
  let resting;
  /** @param {string} name @param {number} delay */
  function point(name, delay) {
    clearTimeout(resting);
    resting = setTimeout(() => dispatch({ type: "attend", by: "pointer", name }), delay);
  }
  addEventListener("pointerover", ({ target, pointerType }) =>
    point(sliderAt(target), pointerType === "touch" ? 0 : POINTER_REST),
  );
  addEventListener("pointerout", ({ relatedTarget, pointerType }) => {
    if (!relatedTarget && pointerType !== "touch") point("", 0);
  });
  // Later, since the focus also moves while the page is being drawn.
  for (const type of ["focusin", "focusout"]) {
    addEventListener(type, () =>
      queueMicrotask(() =>
        dispatch({ type: "attend", by: "focus", name: sliderAt(document.activeElement) }),
      ),
    );
  }
}

/** @param {State} state @param {KeyboardEvent} event @param {Dispatch} dispatch */
function pressKey(state, event, dispatch) {
  const { page } = state.settings;
  const turns = { PageDown: 1, PageUp: -1 }[event.key];
  if (turns && page.present) {
    event.preventDefault(); // also on a slider, which a clicker must not move
    dispatch({ type: "turn", step: Number(page.step ?? 1) + turns, setUp: true });
  }
  if (event.key !== "Escape" || document.querySelector("dialog[open]")) return;
  if (document.querySelector(".menu[open]")) closeMenus();
  else if (state.history) dispatch({ type: "toggle", what: "history" });
  else if (page.present) act("present", "off", state, dispatch);
  else if (state.drawer) act("drawer", "", state, dispatch);
  else if (page.focus) dispatch({ type: "focus", panel: "" });
}

/** @param {() => State} current @param {Dispatch} dispatch */
export function listen(current, dispatch) {
  listenToSliders(dispatch);
  listenToCurve(current, dispatch);
  listenForAttention(dispatch);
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
    if (action !== "choose" || !name) act(action, value, current(), dispatch);
    else if (name === "view") dispatch({ type: "tab", view: value });
    else dispatch({ type: "set", changes: { [name]: value } });
  });
  addEventListener("keydown", (event) => pressKey(current(), event, dispatch));
  addEventListener("popstate", () => {
    // The skip link changes only the fragment.
    if (location.search === current().address.search) return;
    dispatch({ type: "load", load: { type: "link", query: location.search.slice(0, 8000) } });
  });
  addEventListener("online", () => dispatch({ type: "woke" }));
  document.addEventListener(
    "visibilitychange",
    () => document.hidden || dispatch({ type: "woke" }),
  );
  // In full screen the browser keeps Escape for itself.
  document.addEventListener("fullscreenchange", () => {
    if (!document.fullscreenElement) dispatch({ type: "present", on: false });
  });
  byId("loading").hidden = true;
}
