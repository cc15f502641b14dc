// The two things that the browser keeps between visits. Where storage is denied, they last until
// the page closes.
/** @import { State } from "../types" */

/** @param {string} key @param {string} [value] */
function stored(key, value) {
  try {
    if (value) localStorage.setItem(key, value);
    return localStorage.getItem(key);
  } catch {
    return null;
  }
}

/** @returns {Pick<State, "theme" | "introduced">} */
export function recall() {
  const saved = stored("hjb-theme");
  const dark = saved ? saved === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  return { theme: dark ? "dark" : "light", introduced: Boolean(stored("hjb-introduced")) };
}

/** @param {State} state @param {State} before */
export function remember(state, before) {
  if (state.theme !== before.theme) stored("hjb-theme", state.theme);
  if (state.introduced !== before.introduced) stored("hjb-introduced", "1");
}

// Before Dash has drawn anything, so that a dark page never flashes white.
document.documentElement.dataset.theme = recall().theme;
