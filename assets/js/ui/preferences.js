// The two preferences kept in localStorage: the theme, and whether the opening hint was dismissed.
// Where storage is denied, they last until the page closes.
/** @import { State } from "../types" */

/** Write a value if one is given, and read it back. @param {string} key @param {string} [value] */
function storage(key, value) {
  try {
    if (value) localStorage.setItem(key, value);
    return localStorage.getItem(key);
  } catch {
    return null;
  }
}

/** @returns {Pick<State, "theme" | "introDismissed">} */
export function loadPreferences() {
  const saved = storage("hjb-theme");
  const dark = saved ? saved === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  return { theme: dark ? "dark" : "light", introDismissed: Boolean(storage("hjb-introduced")) };
}

/** @param {State} state @param {State} before */
export function savePreferences(state, before) {
  if (state.theme !== before.theme) storage("hjb-theme", state.theme);
  if (state.introDismissed !== before.introDismissed) storage("hjb-introduced", "1");
}

// Set before Dash has drawn anything, so that a dark page never flashes white.
document.documentElement.dataset.theme = loadPreferences().theme;
