// Rendering the controls: sliders, text boxes, rows of choices, and the messages under them.
/** @import { Config, State } from "../types" */

import { controlOf } from "../state/curve.js";
import {
  automaticSteps,
  frameSliderOf,
  positionOf,
  shareAlong,
  shownView,
  stopsOf,
  textOf,
} from "../state/selectors.js";
import { byId, query, queryAll, setAttr, setText, setVisible } from "./dom.js";

/** Puts a native input in a slot, because Dash's components are too slow to follow a drag.
 * @param {HTMLElement} slot @param {Record<string, string>} attributes */
function addInput(slot, attributes) {
  const input = slot.appendChild(document.createElement("input"));
  for (const [name, value] of Object.entries(attributes)) input.setAttribute(name, value);
  return input;
}

/** @param {Config} config */
export function createControls(config) {
  const boxes = queryAll("[data-box]").map((slot) => {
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
  const sliders = queryAll("[data-slider]").map((slot) => ({
    name: slot.dataset.slider ?? "",
    input: addInput(slot, { type: "range", role: "slider", min: "0", step: "1", value: "0" }),
  }));
  const showFeatured = createFeaturedControls();

  return (/** @type {State} */ state) => {
    for (const box of boxes) {
      // Write only when the state has changed, so as not to replace what is being typed.
      const text = textOf(state, box.name);
      if (text !== box.written) box.input.value = box.written = text;
      setAttr(box.input, "aria-invalid", box.name in state.controls.errors);
      box.input.disabled = isDisabled(state, box.name);
    }
    for (const { name, input } of sliders) showSlider(state, name, input);
    for (const button of queryAll("[data-action=play]")) {
      const name = button.dataset.value ?? "";
      setAttr(button, "aria-pressed", state.playback?.name === name);
      button.toggleAttribute("disabled", isDisabled(state, name));
    }
    showChoices(state);
    showMessages(state);
    showStepMarks(state);
    showFeatured(state);
    nameFolds(config);
  };
}

/** A control that does not apply is disabled, unless it has an error that the user must correct.
 * @param {State} state @param {string} name */
const isDisabled = ({ controls }, name) => name in controls.disabled && !(name in controls.errors);

/** @param {State} state @param {string} name @param {HTMLInputElement} input */
function showSlider(state, name, input) {
  const [frames, control] = [frameSliderOf(state, name), state.config.controls[name]];
  const [last, position] = [stopsOf(state, name).length - 1, positionOf(state, name)];
  if (!control) setVisible(input.closest(".frame-slider") ?? input, frames);
  if (!control && !frames) return;
  setAttr(input, "max", Math.max(last, 0));
  if (position >= 0 && Number(input.value) !== position) input.value = String(position);
  input.style.setProperty("--share", String(Number(input.value) / Math.max(last, 1)));
  input.disabled = isDisabled(state, name);
  const valueText = frames?.labels[position] ?? (textOf(state, name) || control.omitted);
  setAttr(input, "aria-label", frames ? `Value of ${frames.name} shown` : control.label);
  if (control) setAttr(input, "aria-describedby", `help-${name}`);
  setAttr(input, "aria-valuetext", valueText);
  if (frames) setText(byId(`${name}-label`), valueText);
}

/** @param {State} state */
function showChoices(state) {
  const [content, { form }, { disabled }] = [state.shown?.content, state.settings, state.controls];
  /** @type {Record<string, string>} */
  const inEffect = {
    ...content?.chosen,
    view: shownView(state),
    cost: form.cost ?? (form.rates ? "curve" : "power"),
    ...(state.flat && { plots: "map" }),
  };
  for (const button of queryAll("[data-action=choose]")) {
    const { name = "", value } = button.dataset;
    const chosen = name === "view" || name === "plots" ? undefined : state.settings.view[name];
    const isPressed = (chosen ?? inEffect[name] ?? textOf(state, name)) === value;
    const reason = disabled[`${name}=${value}`] ?? (isPressed ? "" : disabled[name]);
    setAttr(button, "aria-pressed", isPressed);
    if (reason) setAttr(button, "title", reason);
    else button.removeAttribute("title");
    button.toggleAttribute("disabled", Boolean(reason) || (name === "plots" && state.flat));
    if (name !== "view") setVisible(button, !content?.hidden.includes(`${name}=${value}`));
  }
}

/** @param {State} state */
function showMessages({ controls: { errors, notes, disabled, shown } }) {
  for (const message of queryAll("[id^=message-]")) {
    const name = message.id.slice("message-".length);
    const reason = Object.entries(disabled).find(([key]) => key.split("=")[0] === name)?.[1];
    const text = errors[name] ?? notes[name] ?? reason ?? "";
    const isNew = text !== message.textContent;
    setText(message, text);
    setAttr(message, "data-kind", name in errors ? "error" : name in notes ? "note" : "reason");
    if (!isNew || !(name in errors || name in notes)) continue;
    message.closest("details")?.setAttribute("open", "");
    if (name in errors) message.scrollIntoView({ block: "nearest" });
  }
  for (const control of shown.length ? queryAll("[data-control]") : []) {
    setVisible(control, shown.includes(control.dataset.control ?? ""));
  }
}

/** Titles each <details> of rarely used controls with the names of those that apply. @param {Config} config */
function nameFolds(config) {
  for (const fold of queryAll(".rare")) {
    const names = queryAll(".control:not([hidden])", fold).map(({ dataset }) => dataset.control);
    const labels = names.map((name) => config.controls[name ?? ""].label);
    setText(query("summary", fold), labels.join(", "));
  }
}

/** On Δt's slider, mark where the Courant number reaches 1, and the range of the automatic steps.
 * @param {State} state */
function showStepMarks(state) {
  const [slider, stops] = [byId("slider-dt"), stopsOf(state, "dt")];
  const [limit, steps] = [state.indicator?.dtLimit, automaticSteps(state)];
  const limitShare = limit ? shareAlong(stops, limit) : null;
  setAttr(slider, "data-limit", limitShare === null ? "" : "Courant 1");
  setAttr(slider, "data-limit-side", (limitShare ?? 0) > 0.6 ? "left" : "right");
  slider.style.setProperty("--limit", String(limitShare ?? 0));

  const longest = steps[1] ?? 0;
  const longestShare = shareAlong(stops, longest) ?? Number(longest > Number(stops.at(-1)));
  setAttr(slider, "data-automatic", steps.length > 0);
  slider.style.setProperty("--longest", String(longestShare));

  const brief = (/** @type {number} */ step) => Number(step.toPrecision(2));
  const sentences = [
    steps.length && `The automatic steps range from ${steps.map(brief).join(" to ")}.`,
    limit && `With a fixed Δt of ${brief(limit)}, the Courant number reaches 1.`,
  ];
  setAttr(slider, "title", sentences.filter(Boolean).join(" "));
}

/** Lessons, embeds, present mode and phones feature a few controls. This moves those to the top of
 * the sidebar, and leaves a placeholder for putting each one back. */
function createFeaturedControls() {
  /** @type {Map<Element, Comment>} */
  const placeholders = new Map();
  let shownKey = "";
  return (/** @type {State} */ state) => {
    const names = featuredNames(state);
    const { embed, present } = state.settings.page;
    const key = `${names} ${embed} ${present} ${phone.matches}`;
    if (key === shownKey) return;
    shownKey = key;
    for (const [control, placeholder] of placeholders) placeholder.replaceWith(control);
    placeholders.clear();
    for (const control of queryAll("[data-control]")) {
      control.classList.toggle("featured", names.includes(control.dataset.control ?? ""));
    }
    // Δt belongs in the stability indicator, but on a phone there is no room for it there.
    const others = phone.matches && !embed && !present ? ["dt"] : [];
    for (const name of new Set([...names, ...others])) {
      const control = document.querySelector(`[data-control="${CSS.escape(name)}"]`);
      const stays = control?.closest(".time-step") && !embed && !present && !phone.matches;
      if (!control || stays) continue;
      const placeholder = document.createComment("");
      placeholders.set(control, placeholder);
      control.replaceWith(placeholder);
      byId("featured").append(control);
    }
    byId("featured").parentElement?.scrollTo(0, 0);
  };
}

const MAX_PRESENTED = 4;
const phone = matchMedia("(max-width: 900px)"); // as in phone.css

/** The names of the controls to feature. @param {State} state */
function featuredNames({ settings: { page }, lesson }) {
  const named = page.sliders?.split(",").map(controlOf) ?? [];
  if (page.embed) return named;
  const wanted = page.lesson && lesson?.sliders.length ? lesson.sliders.map(controlOf) : named;
  // A phone shows only the featured controls, so it needs at least one.
  if (!page.present) return wanted.length || !phone.matches ? [...new Set(wanted)] : ["volatility"];
  return [...new Set(wanted.length ? wanted : ["volatility", "impact", "marginal_costs"])].slice(
    -MAX_PRESENTED,
  );
}
