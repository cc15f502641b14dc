// The page's source of replies when it has a server. Nothing else asks for a picture.
/** @import { Config, Delivery, PrefetchResponse, Source } from "../types" */

import { splitLine, unpackPicture } from "./codec.js";
import { fetchLesson } from "./lessons.js";
import { countdown, PATIENCE } from "./timers.js";

const SLOW_LINK = 250; // bytes a millisecond, at which a whole track takes over four seconds
const LEAST_MEASURED = 30_000; // bytes: fewer arrive in one burst on any link

/** @param {Config} config @returns {Source} */
export function server(config) {
  const isSlow = linkMeter("_track");

  /** Null if there is no answer in time.
   * @template T
   * @param {string} route @param {unknown} message
   * @param {(response: Response) => Promise<T>} read */
  async function post(route, message, read) {
    const aborting = new AbortController();
    const stop = countdown(PATIENCE, () => aborting.abort());
    const answer = await fetch(config.base + route, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(message),
      signal: aborting.signal,
    })
      // A proxy answers 502 for a server that is away.
      .then((response) => (response.status >= 500 ? null : read(response)))
      .catch(() => null);
    stop();
    return answer;
  }

  return {
    ask: (request) => post("_update", request, readReply),
    async track(wish) {
      const parcel = await post("_track", wish, readParcel);
      return parcel && { ...parcel, slow: isSlow() };
    },
    order: (data) => window.dash_clientside.set_props("job", { data }),
    lesson: (place) => void fetchLesson(config.base, place),
  };
}

/** @param {Response} response */
async function readReply(response) {
  if (!response.ok) return { fault: { code: "refused", text: await response.text() } };
  const isPacked = response.headers.get("Content-Type") === "application/octet-stream";
  return isPacked ? unpackPicture(new Uint8Array(await response.arrayBuffer())) : response.json();
}

/** @param {Response} response @returns {Promise<Omit<Delivery, "slow"> | null>} */
async function readParcel(response) {
  if (!response.ok) return null;
  const { line, rest } = splitLine(new Uint8Array(await response.arrayBuffer()));
  const { stops, sizes, busy } = /** @type {PrefetchResponse} */ (JSON.parse(line));
  let end = 0;
  const pictures = sizes.map((size) => {
    end += size;
    return size ? unpackPicture(rest.subarray(end - size, end)) : null;
  });
  const unpacked = await Promise.all(pictures);
  return { pictures: Object.fromEntries(stops.map((stop, n) => [stop, unpacked[n]])), busy };
}

/** By the browser's own timing of a route's replies, which a busy page does not distort.
 * @param {string} route @returns {() => boolean} is the link slow? */
function linkMeter(route) {
  let isSlow = false;
  /** @param {PerformanceEntryList} entries */
  function measure(entries) {
    for (const entry of /** @type {PerformanceResourceTiming[]} */ (entries)) {
      const [bytes, time] = [entry.encodedBodySize, entry.responseEnd - entry.responseStart];
      if (!entry.name.endsWith(route) || Math.max(bytes, time * SLOW_LINK) < LEAST_MEASURED)
        continue;
      isSlow = bytes < time * SLOW_LINK;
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
