// Rendering: after every event, the whole screen is brought up to date with the state.
/** @import { Config, Dispatch, State } from "../types" */

import { painter } from "../plots/plots.js";
import { isStale, shownView } from "../state/selectors.js";
import { createControls } from "./controls.js";
import { createCurvePlots } from "./curve_plot.js";
import { byId, query, queryAll, setAttr, setText, setVisible } from "./dom.js";
import { fitLessonToPane } from "./lesson.js";
import { showPanels } from "./panels.js";

/** @param {Config} config @param {Dispatch} dispatch */
export function createRenderer(config, dispatch) {
  const [showControls, paint] = [createControls(config), painter(config, dispatch)];
  const showCurves = createCurvePlots();
  fitLessonToPane();
  return function render(/** @type {State} */ state) {
    showPageMode(state);
    showTools(state);
    showStatus(state);
    showControls(state);
    showCurves(state);
    showIndicator(state);
    const panels = Object.entries(showPanels(state));
    const charts = Object.entries((state.detailsOpen && state.indicator?.charts) || {});
    paint(state, [
      ...panels.map(([name, { figure, click }]) => ({ name, figure, click, holds: true })),
      ...charts.map(([name, figure]) => ({ name, figure, click: [], holds: false })),
    ]);
  };
}

/** The theme, the page's mode and its notices. @param {State} state */
function showPageMode(state) {
  const { page } = state.settings;
  const { body } = document;
  setAttr(document.documentElement, "data-theme", state.theme);
  setAttr(body, "data-stale", isStale(state));
  setAttr(body, "data-lagging", state.lagging);
  setAttr(body, "data-alarm", Boolean(state.shown?.content.alarm));
  const modes = {
    embedded: page.embed,
    presenting: page.present && !page.embed,
    drawer: state.drawerOpen,
    explaining: state.helpOpen,
    // A :has() around the plots would be checked again each time that Plotly adds an element.
    "has-lesson": page.lesson,
    "has-fixes": state.status.fixes?.length,
  };
  for (const [name, on] of Object.entries(modes)) body.classList.toggle(name, Boolean(on));
  setAttr(byId("explain"), "aria-pressed", state.helpOpen);
  setVisible(byId("lesson"), page.lesson);
  const hidesIntro = page.lesson || page.embed || page.present || !state.serverVersion;
  setVisible(byId("intro"), !state.introDismissed && !hidesIntro);
  setVisible(byId("notice"), state.notice);
  setText(byId("notice-text"), state.notice);
  setVisible(byId("no-webgl"), state.flat);
}

/** The tabs, and the panels and options of the open one. @param {State} state */
function showTools(state) {
  const view = shownView(state);
  const content = state.shown?.content.view === view ? state.shown.content : null;
  for (const part of queryAll(".panels, .option")) {
    const { views, option, parameter } = part.dataset;
    const isInView = views?.split(" ").includes(view) ?? true;
    const applies = !parameter || state.controls.shown.includes(parameter);
    setVisible(part, isInView && applies && !content?.hidden.includes(option ?? parameter ?? ""));
  }
  for (const tab of queryAll(".tabs button")) {
    const name = tab.dataset.value ?? "";
    setVisible(tab, name === view || state.shown?.content.tabs.includes(name));
  }
  setAttr(byId("pin"), "aria-pressed", Boolean(state.settings.pin));
  setAttr(byId("link-cameras"), "aria-pressed", state.camerasLinked);
}

/** The status line, with its progress bar, Cancel and Retry. @param {State} state */
function showStatus({ status, lagging, shown }) {
  const isSilent = status.quiet && !lagging && shown;
  const isWorking = status.phase === "working" && !isSilent;
  setAttr(document.body, "data-phase", status.phase);
  setText(byId("status"), isSilent ? shown.content.summary : status.text);
  setVisible(byId("cancel"), isWorking);
  setAttr(
    byId("status"),
    "data-quiet",
    Boolean(isSilent) || ["done", "live"].includes(status.phase),
  );
  setVisible(byId("retry"), ["failed", "cancelled"].includes(status.phase));
  for (const [index, button] of queryAll("[data-action=refusal-fix]").entries()) {
    const fix = status.fixes?.[index];
    setText(button, fix?.label ?? "");
    setVisible(button, fix);
  }
  const bar = byId("progress-bar");
  setVisible(bar, isWorking);
  if (typeof status.fraction === "number") setAttr(bar, "value", status.fraction);
  else bar.removeAttribute("value");
}

/** The stability indicator. @param {State} state */
function showIndicator({ indicator, status, detailsOpen, shown }) {
  const isInvalid = status.phase === "invalid";
  setAttr(byId("indicator"), "data-state", indicator?.state ?? "unknown");
  setText(byId("verdict"), indicator?.verdict ?? "No forecast");
  setText(byId("reason"), indicator?.reason ?? (isInvalid ? "The input is not usable." : ""));
  setText(byId("summary"), shown ? `On screen: ${shown.content.summary}` : "");
  setText(byId("stability-fix"), indicator?.fix?.label ?? "");
  setVisible(byId("stability-fix"), indicator?.fix);
  for (const meaning of queryAll("[data-meaning]")) {
    const name = meaning.dataset.meaning ?? "";
    const gauge = indicator?.gauges[name];
    setText(byId(`gauge-${name}`), gauge?.value ?? "–");
    setText(byId(`gauge-${name}-status`), gauge?.status ?? "");
    const exact = document.getElementById(`gauge-${name}-exact`);
    if (exact) setText(exact, gauge?.exact || (gauge?.value ?? "–"));
  }
  const [bar, courant] = [byId("courant-bar"), indicator?.gauges.courant];
  setVisible(bar, typeof courant?.share === "number");
  setAttr(bar, "style", `--share: ${courant?.share ?? 0}`);
  setAttr(bar, "data-status", courant?.status ?? "");
  setVisible(byId("details"), detailsOpen);
  setAttr(byId("details"), "data-empty", !indicator?.charts.history);
  setAttr(query("[aria-controls=details]"), "aria-expanded", detailsOpen);
}
