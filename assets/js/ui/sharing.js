// Sharing links and embed codes, downloading exports, and opening a scenario file.
/** @import { Dispatch, State, Texts } from "../types" */

import { imageOf } from "../plots/plots.js";
import { exportQuery, isStale, linkQuery, positionOf } from "../state/selectors.js";
import { byId, setText } from "./dom.js";

const STALE = "The plots do not match the controls yet, so there is nothing to export.";
const LOCAL_ONLY =
  "This link works on this computer only. To let others in, start with: hjb-explorer --host 0.0.0.0";
const LOOPBACK = /^(localhost|.*\.localhost|127\.[\d.]+|0\.0\.0\.0|\[::1?\])$/;

/** @param {Dispatch} dispatch @param {string} text */
const notify = (dispatch, text) => dispatch({ type: "notify", text });

/** A link to the current settings. On localhost it names the server's network address, if it has
 * one; otherwise it comes with a caveat.
 * @param {State} state @param {Texts} page */
function shareLink(state, page) {
  const isLocal = LOOPBACK.test(location.hostname);
  const host = (isLocal && state.config.publicHosts[0]) || location.host;
  const url = `${location.protocol}//${host}${location.pathname}?${linkQuery(state, { page })}`;
  return { url, caveat: isLocal && host === location.host ? LOCAL_ONLY : "" };
}

/** A fallback for the Clipboard API, which needs HTTPS or localhost. Students who connect to a
 * teacher's laptop have neither.
 * @param {string} text */
function copyBySelection(text) {
  const area = Object.assign(document.createElement("textarea"), { value: text });
  document.body.append(area);
  area.select();
  const copied = document.execCommand("copy");
  area.remove();
  return copied;
}

/** @param {State} state @param {Dispatch} dispatch
 * @param {{what: string, text: string, caveat: string}} item */
async function copyToClipboard(state, dispatch, { what, text, caveat }) {
  const copied = await (navigator.clipboard?.writeText(text) ?? Promise.reject()).then(
    () => true,
    () => copyBySelection(text),
  );
  const which = state.status.phase === "invalid" ? " (the last usable settings)" : "";
  notify(
    dispatch,
    `${copied ? "Copied the" : "Copy this"} ${what}${which}: ${text}\n${caveat}`.trim(),
  );
}

/** @param {State} state @param {Dispatch} dispatch */
export function copyLink(state, dispatch) {
  const { url, caveat } = shareLink(state, state.settings.page);
  return copyToClipboard(state, dispatch, { what: "link", text: url, caveat });
}

/** @param {State} state @param {Dispatch} dispatch */
export function copyEmbed(state, dispatch) {
  const first = document.querySelector(".panels:not([hidden]) .panel:not([hidden])");
  const embed = first?.getAttribute("data-panel") ?? "w";
  const { url, caveat } = shareLink(state, {
    embed,
    sliders: state.movedSliders.join(",") || "volatility,impact",
  });
  const source = url.replaceAll("&", "&amp;");
  const text = `<iframe src="${source}" title="HJB Explorer" width="800" height="560"></iframe>`;
  return copyToClipboard(state, dispatch, { what: "code", text, caveat });
}

/** @param {State} state */
export function showQrCode(state) {
  const { url, caveat } = shareLink(state, { ...state.settings.page, present: "" });
  const source = `${state.config.base}_qr?${new URLSearchParams({ link: url })}`;
  const code = Object.assign(new Image(), { alt: "The link as a QR code" });
  if (!caveat) code.src = source;
  byId("join-code").replaceChildren(...(caveat ? [] : [code]));
  setText(byId("join-link"), url.slice(0, url.indexOf("?")));
  setText(byId("join-note"), caveat || "The code opens this very picture. Use the same network.");
  /** @type {HTMLDialogElement} */ (byId("join")).showModal();
}

/** @param {string} href @param {string} download */
function saveUrl(href, download) {
  Object.assign(document.createElement("a"), { href, download }).click();
}

/** @param {Response} response @param {string} fallbackName used if the server names no file */
export async function saveResponse(response, fallbackName) {
  const header = response.headers.get("Content-Disposition") ?? "";
  const encoded = header.match(/filename\*=UTF-8''([^;]+)/)?.[1];
  const name = encoded ? decodeURIComponent(encoded) : header.match(/filename="?([^";]+)/)?.[1];
  const href = URL.createObjectURL(await response.blob());
  saveUrl(href, name ?? fallbackName);
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The reason why nothing can be exported now, or "". @param {State} state */
export function whyNoExport(state, needsPicture = true) {
  if (state.drag) return "Stop the slider first.";
  return (needsPicture ? isStale(state) : state.status.phase === "invalid") ? STALE : "";
}

/** @param {string} ending of the export's route, such as "toml"
 * @param {State} state @param {Dispatch} dispatch */
export async function downloadExport(ending, state, dispatch) {
  const refusal = whyNoExport(state, ending !== "toml");
  if (refusal) return notify(dispatch, refusal);
  try {
    const query = ending.startsWith("panel/")
      ? exportQuery(state)
      : linkQuery(state, { page: state.flat ? { plots: "map" } : {} });
    const response = await fetch(`${state.config.base}_export/${ending}?${query}`);
    if (!response.ok) return notify(dispatch, await response.text());
    await saveResponse(response, state.address.fileName);
  } catch {
    notify(dispatch, "The export failed, because the server is not answering.");
  }
}

/** @param {string} panel @param {State} state @param {Dispatch} dispatch */
export async function savePng(panel, state, dispatch) {
  if (isStale(state)) return notify(dispatch, STALE);
  const frame = state.shown?.content.sliders[0]?.labels[positionOf(state, "frame")] ?? "";
  const title = [byId(`title-${panel}`).textContent, frame].filter(Boolean).join(", ");
  const parts = [state.address.fileName, panel, frame.replace(" = ", "").replace("−", "-")];
  saveUrl(await imageOf(panel, title), `${parts.filter(Boolean).join("-")}.png`);
}

/** @param {State} state @param {Dispatch} dispatch */
export function openFile(state, dispatch) {
  // The input must be in the document, or Safari on iOS may drop its change event.
  const input = document.createElement("input");
  document.getElementById("file-chooser")?.remove();
  document.body.append(Object.assign(input, { type: "file", id: "file-chooser", hidden: true }));
  input.addEventListener("change", async () => {
    const file = input.files?.[0];
    if (!file) return;
    // One byte over the limit is enough for the server to refuse an oversized file.
    const start = await file
      .slice(0, state.config.largestFile + 1)
      .arrayBuffer()
      .catch(() => null);
    if (!start) return notify(dispatch, `'${file.name}' could not be read.`);
    const content = btoa(
      Array.from(new Uint8Array(start), (byte) => String.fromCharCode(byte)).join(""),
    );
    dispatch({ type: "load", load: { type: "file", name: file.name, content } });
  });
  input.click();
}
