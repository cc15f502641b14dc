// Getting a lesson's step from the server.
import { byId, setText } from "../ui/dom.js";
import { showStep } from "../ui/lesson.js";

const AGAIN = 3000; // milliseconds
let latest = 0;

/** Only the step that was asked for last is shown, and it is asked for until it comes.
 * @param {string} base @param {{name: string, step: number}} place */
export async function fetchLesson(base, place) {
  const mine = ++latest;
  const query = new URLSearchParams({ name: place.name, step: String(place.step) });
  const html = await fetch(`${base}_lesson?${query}`)
    .then((response) => (response.ok ? response.text() : null))
    .catch(() => null);
  if (mine !== latest) return;
  if (html !== null) return showStep(html);
  setText(byId("lesson-body"), "Waiting for the server to send this step…");
  setTimeout(() => mine === latest && fetchLesson(base, place), AGAIN);
}
