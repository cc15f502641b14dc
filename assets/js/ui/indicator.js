// The stability indicator.
/** @import { State } from "../types" */
import { all, byId, mark, reveal, write } from "./dom.js";

/** @param {State} state */
export function showIndicator({ indicator, status, history, shown }) {
  const isInvalid = status.phase === "invalid";
  mark(byId("indicator"), "data-state", indicator?.state ?? "unknown");
  write(byId("verdict"), indicator?.verdict ?? "No forecast");
  write(byId("reason"), indicator?.reason ?? (isInvalid ? "The input is not usable." : ""));
  write(byId("summary"), shown ? `On screen: ${shown.content.summary}` : "");
  write(byId("stability-fix"), indicator?.fix?.label ?? "");
  reveal(byId("stability-fix"), indicator?.fix);
  for (const meaning of all("[data-meaning]")) {
    const name = meaning.dataset.meaning ?? "";
    const gauge = indicator?.gauges[name];
    write(byId(`gauge-${name}`), gauge?.value ?? "–");
    write(byId(`gauge-${name}-status`), gauge?.status ?? "");
  }
  const [bar, courant] = [byId("courant-bar"), indicator?.gauges.courant];
  reveal(bar, typeof courant?.share === "number");
  mark(bar, "style", `--share: ${courant?.share ?? 0}`);
  mark(bar, "data-status", courant?.status ?? "");
  reveal(byId("history"), history);
  mark(byId("history"), "data-empty", !indicator?.charts.history);
  mark(all("[aria-controls=history]")[0], "aria-expanded", history);
}
