// The headline, and the words and tables of the panels.
/** @import { PanelContent, State, TextTable } from "../types" */
import { isSearching } from "../state/jobs.js";
import { focusedPanels, shownView } from "../state/selectors.js";
import { byId, queryAll, setAttr, setText, setVisible } from "./dom.js";

const GIVEN_UP = "Not computed. Press Retry.";

/** Shows all but the figures, and returns the panels that have one in sight.
 * @param {State} state @returns {Record<string, PanelContent>} */
export function showPanels(state) {
  const view = shownView(state);
  const content = state.shown?.content.view === view ? state.shown.content : null;
  const only = focusedPanels(state).split(",").filter(Boolean);
  const hasStopped = ["failed", "cancelled"].includes(state.status.phase);
  // While a slider is held, what needs a worker keeps its last picture, marked as stale.
  const isPassing = Boolean(state.drag || state.playback || (state.job && state.status.quiet));

  setText(byId("answer"), content?.pending && hasStopped ? GIVEN_UP : (content?.answer ?? ""));
  setText(byId("view-fix"), content?.fix?.label ?? "");
  // A search shows its progress in the button's place, and a refused run has fixes of its own.
  const offersFix = !isSearching(state) && state.status.phase !== "invalid";
  setVisible(byId("view-fix"), offersFix && content?.fix);

  /** @type {Record<string, PanelContent>} */
  const figures = {};
  const grid = queryAll(`.panels[data-views="${view}"]`)[0];
  const panels = queryAll(".panel", grid);
  for (const panel of panels) {
    const name = panel.dataset.panel ?? "";
    const drawn = content?.panels[name];
    if (only.length || content) setVisible(panel, only.length ? only.includes(name) : drawn);
    setAttr(queryAll("[data-action=focus]", panel)[0], "aria-pressed", only.length > 0);
    const keeps = Boolean(drawn?.pending && isPassing && panel.dataset.content !== "none");
    setAttr(panel, "data-kept", keeps);
    if (keeps) continue;
    if (content || !byId(`title-${name}`).textContent) showWords(panel, name, drawn, hasStopped);
    if (drawn?.figure && !panel.hidden) figures[name] = drawn;
  }
  const shown = panels.filter((panel) => !panel.hidden);
  setAttr(grid, "data-count", shown.length);
  // Not by :has() in CSS, which would restyle every plot each time that Plotly adds an element.
  const leavesGap = shown.length % 2 === 1 && !shown.some((panel) => panel.matches(".large"));
  for (const panel of panels) setAttr(panel, "data-wide", leavesGap && panel === shown.at(-1));
  return figures;
}

/** @param {HTMLElement} panel @param {string} name @param {PanelContent | undefined} drawn
 * @param {boolean} hasStopped */
function showWords(panel, name, drawn, hasStopped) {
  const content = drawn?.figure ? "figure" : drawn?.table ? "table" : "none";
  const { note = "", detail = "" } =
    drawn?.pending && hasStopped ? { note: GIVEN_UP } : (drawn ?? {});
  setAttr(panel, "data-content", content);
  setAttr(panel, "data-solid", Boolean(drawn?.figure?.layout.scene));
  for (const part of /** @type {const} */ (["title", "caption"])) {
    const element = byId(`${part}-${name}`);
    setText(element, drawn?.[part] || (element.dataset.declared ?? ""));
  }
  setVisible(byId(`remark-${name}`), content !== "none" && (note || detail));
  setAttr(panel, "data-detailed", Boolean(detail));
  setText(byId(`note-${name}`), note || (detail && "Note"));
  setText(byId(`detail-${name}`), detail || note);
  setText(byId(`empty-${name}`), content === "none" ? detail || note : "");
  if (drawn?.table) showTable(byId(`table-${name}`), drawn.table);
}

/** @type {WeakMap<Element, TextTable>} */
const tablesShown = new WeakMap();

/** @param {HTMLElement} slot @param {TextTable} content */
function showTable(slot, content) {
  if (tablesShown.get(slot) === content) return;
  tablesShown.set(slot, content);
  const table = document.createElement("table");
  for (const [index, texts] of [content.head, ...content.rows].entries()) {
    const cell = (/** @type {string} */ textContent) =>
      Object.assign(document.createElement(index ? "td" : "th"), { textContent });
    table.insertRow().append(...texts.map(cell));
  }
  slot.replaceChildren(table);
}
