// Getting a lesson's step from the server.
import { byId, setText } from "../ui/dom.js";
import { showStep } from "../ui/lesson.js";

const RETRY_DELAY = 3000; // milliseconds
let latest = 0;

/** Fetch a step and show it, retrying until it arrives. A later call cancels an earlier one.
 * @param {string} base @param {{name: string, step: number}} place */
export async function fetchLesson(base, place) {
  const request = ++latest;
  const query = new URLSearchParams({ name: place.name, step: String(place.step) });
  const html = await fetch(`${base}_lesson?${query}`)
    .then((response) => (response.ok ? response.text() : null))
    .catch(() => null);
  if (request !== latest) return;
  if (html !== null) return showStep(html);
  setText(byId("lesson-body"), "Waiting for the server to send this step…");
  setTimeout(() => request === latest && fetchLesson(base, place), RETRY_DELAY);
}
