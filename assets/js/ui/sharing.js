// Links to the clipboard and the class, and files in and out.
/** @import { Dispatch, State, Texts } from "../types" */

import { imageOf } from "../plots/plots.js";
import { isStale, positionOf, query, routeQuery } from "../state/selectors.js";
import { byId, write } from "./dom.js";

const STALE = "The plots do not match the controls yet, so there is nothing to take out.";
const HERE_ONLY =
  "This link works on this computer only. To let others in, start with: hjb-explorer --host 0.0.0.0";
const LOOPBACK = /^(localhost|.*\.localhost|127\.[\d.]+|0\.0\.0\.0|\[::1?\])$/;

/** @param {Dispatch} dispatch @param {string} text */
const notify = (dispatch, text) => dispatch({ type: "notify", text });

/** A link that others can use, if the server can be reached from elsewhere.
 * @param {State} state @param {Texts} page */
function link(state, page) {
  const isLocal = LOOPBACK.test(location.hostname);
  const host = (isLocal && state.config.publicHosts[0]) || location.host;
  const url = `${location.protocol}//${host}${location.pathname}?${query(state, { page })}`;
  return { url, caveat: isLocal && host === location.host ? HERE_ONLY : "" };
}

/** The clipboard API needs HTTPS or localhost, and a class on a laptop has neither.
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
async function copy(state, dispatch, { what, text, caveat }) {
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
  const { url, caveat } = link(state, state.settings.page);
  return copy(state, dispatch, { what: "link", text: url, caveat });
}

/** @param {State} state @param {Dispatch} dispatch */
export function copyEmbed(state, dispatch) {
  const first = document.querySelector(".panels:not([hidden]) .panel:not([hidden])");
  const embed = first?.getAttribute("data-panel") ?? "w";
  const { url, caveat } = link(state, {
    embed,
    sliders: state.touched.join(",") || "volatility,impact",
  });
  const source = url.replaceAll("&", "&amp;");
  const text = `<iframe src="${source}" title="HJB Explorer" width="800" height="560"></iframe>`;
  return copy(state, dispatch, { what: "code", text, caveat });
}

/** @param {State} state */
export function showJoin(state) {
  const { url, caveat } = link(state, { ...state.settings.page, present: "" });
  const source = `${state.config.base}_qr?${new URLSearchParams({ link: url })}`;
  const code = Object.assign(new Image(), { alt: "The link as a QR code" });
  if (!caveat) code.src = source;
  byId("join-code").replaceChildren(...(caveat ? [] : [code]));
  write(byId("join-link"), url.slice(0, url.indexOf("?")));
  write(byId("join-note"), caveat || "The code opens this very picture. Use the same network.");
  /** @type {HTMLDialogElement} */ (byId("join")).showModal();
}

/** @param {string} href @param {string} download */
function save(href, download) {
  Object.assign(document.createElement("a"), { href, download }).click();
}

/** @param {Response} response @param {string} otherwise its name, if the server gives none */
export async function saveResponse(response, otherwise) {
  const name = response.headers.get("Content-Disposition")?.match(/"(.*)"/)?.[1];
  const href = URL.createObjectURL(await response.blob());
  save(href, name ?? otherwise);
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {State} state */
export function whyNoExport(state, needsPicture = true) {
  if (state.hand) return "Stop the slider first.";
  return (needsPicture ? isStale(state) : state.status.phase === "invalid") ? STALE : "";
}

/** @param {string} ending @param {State} state @param {Dispatch} dispatch */
export async function download(ending, state, dispatch) {
  const obstacle = whyNoExport(state, ending !== "toml");
  if (obstacle) return notify(dispatch, obstacle);
  try {
    const parts = ending.startsWith("panel/")
      ? routeQuery(state)
      : query(state, { page: state.flat ? { plots: "map" } : {} });
    const response = await fetch(`${state.config.base}_export/${ending}?${parts}`);
    if (!response.ok) return notify(dispatch, await response.text());
    await saveResponse(response, state.address.fileName);
  } catch {
    notify(dispatch, "The export failed, because the server is not answering.");
  }
}

/** @param {string} panel @param {State} state @param {Dispatch} dispatch */
export async function savePicture(panel, state, dispatch) {
  if (isStale(state)) return notify(dispatch, STALE);
  const place = state.shown?.content.sliders[0]?.labels[positionOf(state, "frame")] ?? "";
  const title = [byId(`title-${panel}`).textContent, place].filter(Boolean).join(", ");
  const parts = [state.address.fileName, panel, place.replace(" = ", "").replace("−", "-")];
  save(await imageOf(panel, title), `${parts.filter(Boolean).join("-")}.png`);
}

/** @param {State} state @param {Dispatch} dispatch */
export function openFile(state, dispatch) {
  // It must be in the page, or Safari on iOS may drop its change event.
  const input = document.createElement("input");
  document.getElementById("file-chooser")?.remove();
  document.body.append(Object.assign(input, { type: "file", id: "file-chooser", hidden: true }));
  input.addEventListener("change", async () => {
    const file = input.files?.[0];
    if (!file) return;
    // Enough for the server to see that it is too large, and to say so.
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
