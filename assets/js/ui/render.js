// Bringing the screen up to date with the state.
/** @import { Config, Dispatch, State } from "../types" */

import { painter } from "../plots/plots.js";
import { isStale, shownView } from "../state/selectors.js";
import { aversionView } from "./aversion.js";
import { controlsView } from "./controls.js";
import { all, byId, mark, reveal, write } from "./dom.js";
import { showIndicator } from "./indicator.js";
import { keepLessonInSight } from "./lesson.js";
import { showPanels } from "./panels.js";

/** @param {Config} config @param {Dispatch} dispatch */
export function renderer(config, dispatch) {
  const [showControls, paint] = [controlsView(config), painter(config, dispatch)];
  const showAversion = aversionView();
  keepLessonInSight();
  return (/** @type {State} */ state) => {
    showFrame(state);
    showTools(state);
    showStatus(state);
    showControls(state);
    showAversion(state);
    showIndicator(state);
    const panels = Object.entries(showPanels(state));
    const charts = Object.entries((state.history && state.indicator?.charts) || {});
    paint(state, [
      ...panels.map(([name, { figure, click }]) => ({ name, figure, click, holds: true })),
      ...charts.map(([name, figure]) => ({ name, figure, click: [], holds: false })),
    ]);
  };
}

/** @param {State} state */
function showFrame(state) {
  const { page } = state.settings;
  const { body } = document;
  mark(document.documentElement, "data-theme", state.theme);
  mark(body, "data-stale", isStale(state));
  mark(body, "data-lagging", state.lagging);
  mark(body, "data-alarm", Boolean(state.shown?.content.alarm));
  const modes = {
    embedded: page.embed,
    presenting: page.present && !page.embed,
    drawer: state.drawer,
  };
  for (const [name, on] of Object.entries(modes)) body.classList.toggle(name, Boolean(on));
  reveal(byId("lesson"), page.lesson);
  const isBusy = page.lesson || page.embed || page.present || !state.version;
  reveal(byId("intro"), !state.introduced && !isBusy);
  reveal(byId("notice"), state.notice);
  write(byId("notice-text"), state.notice);
  reveal(byId("no-webgl"), state.flat);
}

/** @param {State} state */
function showTools(state) {
  const view = shownView(state);
  const content = state.shown?.content.view === view ? state.shown.content : null;
  for (const part of all(".panels, .option")) {
    const { views, option = "" } = part.dataset;
    reveal(part, (views?.split(" ").includes(view) ?? true) && !content?.hidden.includes(option));
  }
  for (const tab of all(".tabs button")) {
    const name = tab.dataset.value ?? "";
    reveal(tab, name === view || state.shown?.content.tabs.includes(name));
  }
  write(byId("question"), state.config.questions[view] ?? "");
  mark(byId("pin"), "aria-pressed", Boolean(state.settings.pin));
  mark(byId("link-cameras"), "aria-pressed", state.linked);
}

/** @param {State} state */
function showStatus({ status, lagging, shown }) {
  const isSilent = status.quiet && !lagging && shown;
  const isWorking = status.phase === "working" && !isSilent;
  mark(document.body, "data-phase", status.phase);
  write(byId("status"), isSilent ? shown.content.summary : status.text);
  reveal(byId("cancel"), isWorking);
  mark(byId("status"), "data-quiet", Boolean(isSilent) || ["done", "live"].includes(status.phase));
  reveal(byId("retry"), ["failed", "cancelled"].includes(status.phase));
  const bar = byId("progress-bar");
  reveal(bar, isWorking);
  if (typeof status.fraction === "number") mark(bar, "value", status.fraction);
  else bar.removeAttribute("value");
}
