// The `Source` of a page that has a server. All requests for pictures go through this module.
/** @import { Config, PrefetchBatch, PrefetchResponse, Source } from "../types" */

import { splitLine, unpackPicture } from "./codec.js";
import { fetchLesson } from "./lessons.js";
import { countdown, SERVER_TIMEOUT } from "./timers.js";

const SLOW_NETWORK = 250; // bytes per millisecond; at this speed a track takes over four seconds
const MIN_MEASURED_BYTES = 30_000; // a smaller response arrives in one burst on any network

/** @param {Config} config @param {Promise<unknown>} mounted resolves once Dash has built the page
 * @returns {Source} */
export function serverSource(config, mounted) {
  const isNetworkSlow = watchNetworkSpeed("_track");

  /** Resolves to null if the server does not answer in time.
   * @template T
   * @param {string} route @param {unknown} message
   * @param {(response: Response) => Promise<T>} read */
  async function post(route, message, read) {
    const controller = new AbortController();
    const cancelTimeout = countdown(SERVER_TIMEOUT, () => controller.abort());
    const answer = await fetch(config.base + route, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(message),
      signal: controller.signal,
    })
      // A proxy answers 502 when the server is down, which counts as no answer.
      .then((response) => (response.status >= 500 ? null : read(response)))
      .catch(() => null);
    cancelTimeout();
    return answer;
  }

  return {
    fetchReply: (request) => post("_update", request, readReply),
    async prefetch(request) {
      const batch = await post("_track", request, readBatch);
      return batch && { ...batch, slow: isNetworkSlow() };
    },
    // Writing to this dcc.Store triggers Dash's background callback.
    sendJobRequest: (data) => mounted.then(() => window.dash_clientside.set_props("job", { data })),
    loadLessonStep: (place) => mounted.then(() => fetchLesson(config.base, place)),
  };
}

/** @param {Response} response */
async function readReply(response) {
  if (!response.ok) return { fault: { code: "refused", text: await response.text() } };
  const isPacked = response.headers.get("Content-Type") === "application/octet-stream";
  return isPacked ? unpackPicture(new Uint8Array(await response.arrayBuffer())) : response.json();
}

/** The body is one line of JSON, which lists the packed replies that follow it.
 * @param {Response} response @returns {Promise<Omit<PrefetchBatch, "slow"> | null>} */
async function readBatch(response) {
  if (!response.ok) return null;
  const { line, rest } = splitLine(new Uint8Array(await response.arrayBuffer()));
  const { stops, sizes, busy } = /** @type {PrefetchResponse} */ (JSON.parse(line));
  let end = 0;
  const unpacking = sizes.map((size) => {
    end += size;
    return size ? unpackPicture(rest.subarray(end - size, end)) : null;
  });
  const replies = await Promise.all(unpacking);
  return { replies: Object.fromEntries(stops.map((stop, n) => [stop, replies[n]])), busy };
}

/** Measures a route's downloads by the Resource Timing API, which a busy page does not distort.
 * @param {string} route @returns {() => boolean} is the network slow, or is Save-Data on? */
function watchNetworkSpeed(route) {
  let isSlow = false;
  /** @param {PerformanceEntryList} entries */
  function measure(entries) {
    for (const entry of /** @type {PerformanceResourceTiming[]} */ (entries)) {
      const [bytes, time] = [entry.encodedBodySize, entry.responseEnd - entry.responseStart];
      const isMeasurable = Math.max(bytes, time * SLOW_NETWORK) >= MIN_MEASURED_BYTES;
      if (entry.name.endsWith(route) && isMeasurable) isSlow = bytes < time * SLOW_NETWORK;
    }
  }
  const observer = new PerformanceObserver((list) => measure(list.getEntries()));
  observer.observe({ type: "resource" });
  return () => {
    measure(observer.takeRecords());
    const { connection } = /** @type {{connection?: {saveData: boolean}}} */ (navigator);
    return isSlow || Boolean(connection?.saveData);
  };
}
