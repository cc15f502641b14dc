// A live copy's start: the page itself, with replies that come from its own file.
/** @import { Copy } from "../types" */
import { start } from "../main.js";
import { byId, queryAll } from "../ui/dom.js";
import { bytesOf, copySource } from "./source.js";

/** @param {string} plotly gzipped, in base 64 */
export async function open(plotly) {
  const copy = /** @type {Copy} */ (JSON.parse(byId("copy").textContent ?? ""));
  const inflated = new Response(bytesOf(plotly)).body?.pipeThrough(new DecompressionStream("gzip"));
  const textContent = await new Response(inflated).text();
  document.head.append(Object.assign(document.createElement("script"), { textContent }));
  start(copy.config, copySource(copy));
  // A box shows its slider's value. No other value has a picture.
  for (const box of queryAll("[data-box] input"))
    Object.assign(box, { readOnly: true, tabIndex: -1 });
}
