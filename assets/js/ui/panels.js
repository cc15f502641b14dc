// Rendering the headline, and each panel's title, remark and table. plots/ draws the figures.
/** @import { PanelContent, State, TextTable } from "../types" */
import { isSearching } from "../state/jobs.js";
import { focusedPanels, shownView } from "../state/selectors.js";
import { byId, query, queryAll, setAttr, setText, setVisible } from "./dom.js";

const NOT_COMPUTED = "Not computed. Press Retry.";

/** Show everything but the figures. Returns the contents of the panels whose figure is to be drawn.
 * @param {State} state @returns {Record<string, PanelContent>} */
export function showPanels(state) {
  const view = shownView(state);
  const content = state.shown?.content.view === view ? state.shown.content : null;
  const focused = focusedPanels(state).split(",").filter(Boolean);
  const hasStopped = ["failed", "cancelled"].includes(state.status.phase);
  // During a drag or a short job, a panel whose result is pending keeps its last figure, dimmed.
  const keepsPending = Boolean(state.drag || state.playback || (state.job && state.status.quiet));

  setText(byId("answer"), content?.pending && hasStopped ? NOT_COMPUTED : (content?.answer ?? ""));
  setText(byId("view-fix"), content?.fix?.label ?? "");
  // A search shows its progress in the button's place, and a refused run has fixes of its own.
  const offersFix = !isSearching(state) && state.status.phase !== "invalid";
  setVisible(byId("view-fix"), offersFix && content?.fix);

  /** @type {Record<string, PanelContent>} */
  const figures = {};
  const grid = query(`.panels[data-views="${view}"]`);
  const panels = queryAll(".panel", grid);
  for (const panel of panels) {
    const name = panel.dataset.panel ?? "";
    const drawn = content?.panels[name];
    if (focused.length || content)
      setVisible(panel, focused.length ? focused.includes(name) : drawn);
    setAttr(query("[data-action=focus]", panel), "aria-pressed", focused.length > 0);
    const isKept = Boolean(drawn?.pending && keepsPending && panel.dataset.content !== "none");
    setAttr(panel, "data-pending", isKept);
    if (isKept) continue;
    if (content || !byId(`title-${name}`).textContent) showTexts(panel, name, drawn, hasStopped);
    if (drawn?.figure && !panel.hidden) figures[name] = drawn;
  }
  const shown = panels.filter((panel) => !panel.hidden);
  setAttr(grid, "data-count", shown.length);
  // The last of an odd number of panels fills its row. CSS could do this with :has(), but would
  // then restyle every plot whenever Plotly adds an element.
  const leavesGap = shown.length % 2 === 1 && !shown.some((panel) => panel.matches(".large"));
  for (const panel of panels) setAttr(panel, "data-wide", leavesGap && panel === shown.at(-1));
  return figures;
}

/** @param {HTMLElement} panel @param {string} name @param {PanelContent | undefined} drawn
 * @param {boolean} hasStopped */
function showTexts(panel, name, drawn, hasStopped) {
  const content = drawn?.figure ? "figure" : drawn?.table ? "table" : "none";
  const { note = "", detail = "" } =
    drawn?.pending && hasStopped ? { note: NOT_COMPUTED } : (drawn ?? {});
  setAttr(panel, "data-content", content);
  for (const part of /** @type {const} */ (["title", "caption"])) {
    const element = byId(`${part}-${name}`);
    setText(element, drawn?.[part] || (element.dataset.default ?? ""));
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
