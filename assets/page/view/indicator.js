// The stability indicator.
/** @import { State } from "../types" */
import { all, byId, mark, reveal, write } from "./dom.js";

/** @param {State} state */
export function showIndicator({ indicator, status, explained, history }) {
  const isInvalid = status.phase === "invalid";
  mark(byId("indicator"), "data-state", indicator?.state ?? "unknown");
  write(byId("verdict"), indicator?.verdict ?? "No forecast");
  write(byId("reason"), indicator?.reason ?? (isInvalid ? "The input is not usable." : ""));
  write(byId("remedy"), indicator?.remedy?.label ?? "");
  reveal(byId("remedy"), indicator?.remedy);
  for (const button of all(".gauge")) {
    const name = button.dataset.value ?? "";
    const gauge = indicator?.gauges[name];
    write(byId(`gauge-${name}`), gauge?.value ?? "–");
    write(byId(`gauge-${name}-status`), gauge?.status ?? "");
    byId(`gauge-${name}-spark`).style.backgroundImage = gauge?.spark ? `url(${gauge.spark})` : "";
    mark(button, "aria-expanded", name === explained);
  }
  for (const meaning of all("[data-meaning]"))
    reveal(meaning, meaning.dataset.meaning === explained);
  reveal(byId("history"), history);
  mark(byId("history"), "data-empty", !indicator?.charts.history);
  mark(all("[data-action=history]")[0], "aria-expanded", history);
}
