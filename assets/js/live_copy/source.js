// A live copy's Source. It looks each reply up in the copy's file, where the page would ask a server.
/** @import { CopiedSetUp, Copy, Reply, Request, Source, Texts } from "../types" */
import { unpackPicture } from "../network/codec.js";
import { showStep } from "../ui/lesson.js";
import { flattened } from "./flat.js";

/** @param {string} base64 */
export function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
  return bytes;
}

/** @param {Copy} copy @returns {Source} */
export function copySource(copy) {
  /** The stop at which each slider last stood. A value that another slider has moved may be between stops.
   * @type {Texts} */
  let position = {};

  /** @param {Texts} page */
  const stepOf = (page) => Math.min(Number(page.step ?? 1), copy.steps.length);

  /** @param {Request} request */
  async function fetchReply({ settings: asked, load, flat }) {
    const page = load?.type === "link" ? initialPageOptions(copy, load.query) : asked.page;
    const setUp = copy.setUps[copy.setUpOfStep[stepOf(page) - 1] ?? 0];
    const { form, view } = load ? setUp.settings : asked;
    const sliders = Object.entries(setUp.stops);
    position = Object.fromEntries(
      sliders.map(([name, stops]) => [
        name,
        stops.includes(form[name]) ? form[name] : position[name],
      ]),
    );
    const isAtStart = sliders.every(([name]) => position[name] === setUp.settings.form[name]);
    const frames = isAtStart ? setUp.frames : null;
    const frame = frames?.values.indexOf(view[frames.name]) ?? -1;
    const index =
      frames && frame >= 0
        ? setUp.pictures.length - frames.values.length + frame
        : sliders.reduce(
            (sum, [name, stops]) => sum * stops.length + stops.indexOf(position[name]),
            0,
          );
    const reply = await unpackPicture(bytesOf(setUp.pictures[index]));
    setFrameSlider(reply, frames && { ...frames, index: frame < 0 ? frames.index : frame });
    return withSharedParts(flat ? flattened(reply) : reply, setUp, page, copy.steps.length);
  }

  return {
    fetchReply,
    prefetch: async ({ stops }) => ({
      replies: Object.fromEntries(stops.map((stop) => [stop, null])),
      busy: false,
      slow: false,
    }),
    sendJobRequest() {},
    loadLessonStep: ({ step }) => showStep(copy.steps[Math.min(step, copy.steps.length) - 1]),
  };
}

/** The file's address may ask for a step, or for present mode. @param {Copy} copy
 * @param {string} query @returns {Texts} */
function initialPageOptions(copy, query) {
  const page = { ...copy.page };
  const asked = new URLSearchParams(query);
  const step = Math.min(Number.parseInt(asked.get("step") ?? page.step, 10), copy.steps.length);
  if (step >= 1) page.step = String(step);
  if (asked.get("present") === "1") page.present = "1";
  return page;
}

/** Give the view's slider its frames. One whose frames the copy lacks keeps only its current stop.
 * @param {Reply} reply @param {CopiedSetUp["frames"]} frames */
function setFrameSlider({ content }, frames) {
  if (!content) return;
  content.sliders = content.sliders.map(({ name, values, labels, index }) =>
    name === frames?.name
      ? frames
      : { name, values: [values[index]], labels: [labels[index]], index: 0 },
  );
}

/** Add what the pictures of a set-up share, and so do not store: the stops and page options.
 * @param {Reply} reply @param {CopiedSetUp} setUp @param {Texts} page @param {number} steps */
function withSharedParts(reply, { settings, stops }, page, steps) {
  const plots = Object.keys(reply.controls?.curves ?? {});
  const sliders = [...Object.keys(stops), ...plots];
  // The "" keeps the list from being empty, which would leave the previous step's controls shown.
  if (reply.controls)
    Object.assign(reply.controls, { stops, shown: ["", ...plots, ...reply.controls.shown] });
  if (reply.settings) reply.settings.page = { ...page, ...settings.page, sliders: sliders.join() };
  return { ...reply, lesson: steps ? { steps, sliders } : null };
}
