// Export → Live copy: a job beside the page's own, with its own progress and Cancel.
/** @import { Dispatch, State } from "../types" */

import { query } from "../state/selectors.js";
import { byId, mark, reveal } from "./dom.js";
import { saveResponse, whyNoExport } from "./sharing.js";

const BETWEEN_POLLS = 500; // milliseconds
const MOST_SLIDERS = 3;

/** The route of the copy being made. */
let making = "";
let count = 0;

/** @param {string} route */
function begin(route) {
  if (making) fetch(making, { method: "DELETE" }).catch(() => {}); // it would also lapse by itself
  making = route;
  byId("copying-bar").removeAttribute("value");
  reveal(byId("copying"), route);
}

export const cancelCopy = () => begin("");

/** An open lesson is copied whole. @param {State} state @param {Dispatch} dispatch */
export async function makeCopy(state, dispatch) {
  const { page } = state.settings;
  const obstacle = page.lesson ? "" : whyNoExport(state);
  dispatch({ type: "notify", text: obstacle });
  if (obstacle) return;
  const moved = state.touched.filter((name) => state.controls.shown.includes(name));
  const sliders = moved.slice(-MOST_SLIDERS).join() || page.sliders || "volatility";
  const link = page.lesson
    ? new URLSearchParams({ lesson: page.lesson })
    : query(state, { page: { ...page, sliders } });
  const route = `${state.config.base}_copy/${state.order.page}${++count}`;
  begin(route);
  const text = await follow(route, `${route}?${link}`).catch(
    () => "The export failed, because the server is not answering.",
  );
  if (making !== route) return;
  cancelCopy();
  if (text) dispatch({ type: "notify", text: `No live copy was made. ${text}` });
}

/** Save the file once it is there, or say why not. @param {string} route @param {string} address */
async function follow(route, address) {
  while (making === route) {
    const response = await fetch(address, { method: "POST" });
    if (making !== route) break;
    if (response.status >= 500 && response.status !== 503) throw new Error(response.statusText);
    if (!response.ok) return response.text();
    if (response.status === 200) return saveResponse(response, "live-copy.html").then(() => "");
    const { fraction } = await response.json();
    if (fraction) mark(byId("copying-bar"), "value", fraction);
    await new Promise((resolve) => setTimeout(resolve, BETWEEN_POLLS));
  }
  return "";
}
