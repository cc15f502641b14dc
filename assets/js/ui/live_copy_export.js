// Export → Live copy. It runs apart from the page's job, with its own progress bar and Cancel.
/** @import { Dispatch, State } from "../types" */

import { linkQuery } from "../state/selectors.js";
import { byId, setAttr, setVisible } from "./dom.js";
import { saveResponse, whyNoExport } from "./sharing.js";

const POLL_INTERVAL = 500; // milliseconds
const MAX_SLIDERS = 3;

/** The route of the live copy being made, or "". */
let activeRoute = "";
let count = 0;
/** Settles once the server has been told that the latest export is over. @type {Promise<unknown>} */
let lastExport = Promise.resolve();

/** Cancel the export under way, if any, and show the progress bar of a new one.
 * @param {string} route */
function setActiveRoute(route) {
  activeRoute = route;
  byId("copy-progress-bar").removeAttribute("value");
  setVisible(byId("copy-progress"), route);
}

export const cancelLiveCopy = () => setActiveRoute("");

/** Export the open lesson, or else this scenario with the sliders that the user has moved.
 * @param {State} state @param {Dispatch} dispatch */
export async function exportLiveCopy(state, dispatch) {
  const { page } = state.settings;
  const refusal = page.lesson ? "" : whyNoExport(state);
  dispatch({ type: "notify", text: refusal });
  if (refusal) return;
  const moved = state.movedSliders.filter((name) => state.controls.shown.includes(name));
  const sliders = moved.slice(-MAX_SLIDERS).join() || page.sliders || "volatility";
  const link = page.lesson
    ? new URLSearchParams({ lesson: page.lesson })
    : linkQuery(state, { page: { ...page, sliders } });
  const route = `${state.config.base}_copy/${state.jobRequest.page}${++count}`;
  setActiveRoute(route);
  const polling = lastExport
    .then(() => pollUntilSaved(route, `${route}?${link}`))
    .catch(() => "The export failed, because the server is not answering.");
  // Only after the last poll, which would otherwise start the export again. If this fails, the
  // server drops the export anyway once nobody polls it.
  lastExport = polling.then(() => fetch(route, { method: "DELETE" })).catch(() => {});
  const text = await polling;
  if (activeRoute !== route) return;
  cancelLiveCopy();
  if (text) dispatch({ type: "notify", text: `No live copy was made. ${text}` });
}

/** Poll until the file is ready, and save it. Resolves to the server's refusal, or "".
 * @param {string} route @param {string} address */
async function pollUntilSaved(route, address) {
  while (activeRoute === route) {
    const response = await fetch(address, { method: "POST" });
    if (activeRoute !== route) break;
    if (response.status >= 500 && response.status !== 503) throw new Error(response.statusText);
    if (!response.ok) return response.text();
    if (response.status === 200) return saveResponse(response, "live-copy.html").then(() => "");
    const { fraction } = await response.json();
    if (fraction) setAttr(byId("copy-progress-bar"), "value", fraction);
    await new Promise((resolve) => setTimeout(resolve, POLL_INTERVAL));
  }
  return "";
}
