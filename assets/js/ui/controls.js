// Sliders, typed boxes and rows of buttons.
/** @import { Config, State } from "../types" */

import { PLOT } from "../state/curve.js";
import {
  frameSlider,
  positionOf,
  shareAlong,
  shownView,
  stopsOf,
  textOf,
} from "../state/selectors.js";
import { all, byId, mark, reveal, write } from "./dom.js";

/** The browser's own inputs answer within the frame; Dash's go through its whole renderer.
 * @param {HTMLElement} slot @param {Record<string, string>} attributes */
function addInput(slot, attributes) {
  const input = slot.appendChild(document.createElement("input"));
  for (const [name, value] of Object.entries(attributes)) input.setAttribute(name, value);
  return input;
}

/** @param {Config} config */
export function controlsView(config) {
  const boxes = all("[data-box]").map((slot) => {
    const name = slot.dataset.box ?? "";
    const input = addInput(slot, {
      id: `box-${name}`,
      type: "text",
      placeholder: config.controls[name].omitted,
      autocomplete: "off",
      spellcheck: "false",
      "aria-describedby": `help-${name} message-${name}`,
    });
    return { name, input, written: "" };
  });
  const sliders = all("[data-slider]").map((slot) => ({
    name: slot.dataset.slider ?? "",
    input: addInput(slot, { type: "range", role: "slider", min: "0", step: "1", value: "0" }),
  }));
  const bringForward = stage();

  return (/** @type {State} */ state) => {
    for (const box of boxes) {
      // Only a change of the state may replace what is being typed.
      const text = textOf(state, box.name);
      if (text !== box.written) box.input.value = box.written = text;
      mark(box.input, "aria-invalid", box.name in state.controls.errors);
      box.input.disabled = isBarred(state, box.name);
    }
    for (const { name, input } of sliders) showSlider(state, name, input);
    for (const button of all("[data-action=play]")) {
      const name = button.dataset.value ?? "";
      mark(button, "aria-pressed", state.sweep?.name === name);
      button.toggleAttribute("disabled", isBarred(state, name));
    }
    showChoices(state);
    showMessages(state);
    showLimit(state);
    bringForward(state);
  };
}

/** A value that is in the way must stay open to correction.
 * @param {State} state @param {string} name */
const isBarred = ({ controls }, name) => name in controls.barred && !(name in controls.errors);

/** @param {State} state @param {string} name @param {HTMLInputElement} input */
function showSlider(state, name, input) {
  const [scrubbed, control] = [frameSlider(state, name), state.config.controls[name]];
  const [last, position] = [stopsOf(state, name).length - 1, positionOf(state, name)];
  if (!control) reveal(input.closest(".scrubber") ?? input, scrubbed);
  if (!control && !scrubbed) return;
  mark(input, "max", Math.max(last, 0));
  if (position >= 0 && Number(input.value) !== position) input.value = String(position);
  input.style.setProperty("--share", String(Number(input.value) / Math.max(last, 1)));
  input.disabled = isBarred(state, name);
  const spoken = scrubbed?.labels[position] ?? (textOf(state, name) || control.omitted);
  mark(input, "aria-label", scrubbed ? `Value of ${scrubbed.name} shown` : control.label);
  mark(input, "aria-valuetext", spoken);
  if (scrubbed) write(byId(`${name}-label`), spoken);
}

/** @param {State} state */
function showChoices(state) {
  const content = state.shown?.content;
  /** @type {Record<string, string>} */
  const really = {
    ...content?.chosen,
    view: shownView(state),
    ...(state.flat && { plots: "map" }),
  };
  for (const button of all("[data-action=choose]")) {
    const { name = "", value } = button.dataset;
    const named = name === "view" || name === "plots" ? undefined : state.settings.view[name];
    mark(button, "aria-pressed", (named ?? really[name] ?? textOf(state, name)) === value);
    const reason = state.controls.barred[`${name}=${value}`];
    button.toggleAttribute("disabled", Boolean(reason) || (name === "plots" && state.flat));
    if (name !== "view") reveal(button, !content?.hidden.includes(`${name}=${value}`));
  }
}

/** @param {State} state */
function showMessages({ controls: { errors, notes, barred, shown } }) {
  for (const message of all("[id^=message-]")) {
    const name = message.id.slice("message-".length);
    const reason = Object.entries(barred).find(([key]) => key.split("=")[0] === name)?.[1];
    const text = errors[name] ?? notes[name] ?? reason ?? "";
    const isNew = text !== message.textContent;
    write(message, text);
    mark(message, "data-kind", name in errors ? "error" : name in notes ? "note" : "reason");
    if (!isNew || !(name in errors || name in notes)) continue;
    message.closest("details")?.setAttribute("open", "");
    if (name in errors) message.scrollIntoView({ block: "nearest" });
  }
  for (const control of shown.length ? all("[data-control]") : []) {
    reveal(control, shown.includes(control.dataset.control ?? ""));
  }
}

/** The place on the Δt slider where the Courant number reaches 1. @param {State} state */
function showLimit(state) {
  const limit = state.indicator?.dtLimit;
  const share = limit ? shareAlong(stopsOf(state, "dt"), limit) : null;
  const slider = byId("slider-dt");
  mark(slider, "data-limit", share === null ? "" : "Courant 1");
  mark(
    slider,
    "title",
    limit ? `The Courant number reaches 1 at Δt = ${limit.toPrecision(2)}` : "",
  );
  slider.style.setProperty("--limit", String(share ?? 0));
}

/** Gathers the controls in play at the top of the side bar, and later puts them back. */
function stage() {
  /** @type {Map<Element, Comment>} */
  const homes = new Map();
  let staged = "";
  return (/** @type {State} */ state) => {
    const names = inPlay(state);
    const { embed, present } = state.settings.page;
    const key = `${names} ${embed} ${present} ${phone.matches}`;
    if (key === staged) return;
    staged = key;
    for (const [control, home] of homes) home.replaceWith(control);
    homes.clear();
    for (const control of all("[data-control]")) {
      control.classList.toggle("chosen", names.includes(control.dataset.control ?? ""));
    }
    // Δt stays in the indicator, unless that has no room for it.
    const others = phone.matches && !embed && !present ? ["dt"] : [];
    for (const name of new Set([...names, ...others])) {
      const control = document.querySelector(`[data-control="${CSS.escape(name)}"]`);
      const stays = control?.closest(".stepping") && !embed && !present && !phone.matches;
      if (!control || stays) continue;
      const home = document.createComment("");
      homes.set(control, home);
      control.replaceWith(home);
      byId("in-play").append(control);
    }
    byId("in-play").parentElement?.scrollTo(0, 0);
  };
}

const MOST_PRESENTED = 4;
const phone = matchMedia("(max-width: 900px)"); // as in phone.css

/** @param {State} state */
function inPlay({ settings: { page }, lesson }) {
  // A curve's revenues and aversions share one control.
  const controlOf = (/** @type {string} */ name) => (name === "revenues" ? PLOT : name);
  const named = page.sliders?.split(",").map(controlOf) ?? [];
  if (page.embed) return named;
  const spoken = page.lesson && lesson?.sliders.length ? lesson.sliders.map(controlOf) : named;
  // A phone shows only the sliders in play, so there it is never none.
  if (!page.present) return spoken.length || !phone.matches ? [...new Set(spoken)] : ["volatility"];
  return [...new Set(spoken.length ? spoken : ["volatility", "impact"])].slice(-MOST_PRESENTED);
}
