// Starts a live copy: the ordinary page, with replies that come from the copy's own file.
/** @import { Copy } from "../types" */
import { start } from "../main.js";
import { byId, queryAll } from "../ui/dom.js";
import { bytesOf, copySource } from "./source.js";

/** The text that callbacks/live_copy/html.py split over many elements. @param {string} name */
const joined = (name) =>
  Array.from(queryAll(`script[data-part="${name}"]`), (element) => element.textContent).join("");

/** The file holds Plotly gzipped, in base 64. */
async function loadPlotly() {
  const gzipped = new Response(bytesOf(joined("plotly"))).body;
  const inflated = gzipped?.pipeThrough(new DecompressionStream("gzip"));
  const textContent = await new Response(inflated).text();
  document.head.append(Object.assign(document.createElement("script"), { textContent }));
  if (!window.Plotly) throw new Error("the plotting library did not run.");
}

/** Heat maps and a lesson's images are data: addresses, which a site's policy may block. */
function warnIfImagesAreBlocked() {
  const probe = new Image();
  probe.onerror = () => {
    byId("images-blocked").hidden = false;
  };
  probe.src = document.createElement("canvas").toDataURL();
}

async function open() {
  const copy = /** @type {Copy} */ (JSON.parse(joined("copy")));
  await loadPlotly();
  start(copy.config, copySource(copy));
  warnIfImagesAreBlocked();
  // Typed values would have no picture, so a box only shows its slider's value.
  for (const box of queryAll("[data-box] input")) {
    Object.assign(box, { readOnly: true, tabIndex: -1 });
  }
}

// This script ends the file, so loading.js can tell from this mark that all of it has arrived.
const loading = byId("loading");
loading.dataset.complete = "true";
if (!loading.dataset.unsupported) open();
