// Keeps the finished jobs of studies in the browser, so that a reload does none of them again.
//
// The records are the engine's own, and each carries its format. They only save time, so where the browser
// keeps none, the jobs are simply done again.

import { answer } from "./shelf.js";

/** @import { Host } from "./host.js" */

/** The oldest go once there are more bytes than this. */
const MOST_BYTES = 200e6;
/** The engine takes a file with no name for stored jobs. */
const NO_NAME = "";
const HAS_STUDY = /^\{"run(-apart)?".*"(kind":"(tune|stress)|name":"h-pro)"/;

/** @type {Promise<IDBDatabase> | undefined} */
let database;

async function records() {
  database ??= (async () => {
    const request = indexedDB.open("tiercast-jobs", 1);
    request.onupgradeneeded = () => request.result.createObjectStore("records", { autoIncrement: true });
    const opened = await answer(request);
    opened.onversionchange = () => opened.close();
    return opened;
  })();
  return (await database).transaction("records", "readwrite").objectStore("records");
}

/** @returns {Promise<Uint8Array>} */
async function stored() {
  const store = await records();
  const [keys, all] = await Promise.all([answer(store.getAllKeys()), answer(store.getAll())]);
  let size = all.reduce((sum, bytes) => sum + bytes.length, 0);
  let first = 0;
  while (size > MOST_BYTES) {
    size -= all[first].length;
    store.delete(keys[first++]);
  }
  return new Uint8Array(await new Blob(all.slice(first)).arrayBuffer());
}

/** They hold forecasts of the user's data, and so go when any notebook does. */
export function forgetJobs() {
  records().then((store) => store.clear(), () => {});
}

/**
 * @param {Host["connect"]} connect
 * @returns {Host["connect"]}
 */
export function keepingJobs(connect) {
  return (options) => {
    /** @type {(() => void)[] | undefined} What waits for the records, so that the order of messages holds. */
    let held;
    let hasAsked = false;
    const connection = connect({
      ...options,
      onReply(reply, channel) {
        if (reply.jobs) records().then((store) => store.add(reply.jobs.bytes), () => {});
        else options.onReply(reply, channel);
      },
    });
    const inTurn = (/** @type {() => void} */ send) => void (held ? held.push(send) : send());

    async function restore() {
      const bytes = await stored().catch(() => undefined);
      if (bytes?.length) connection.sendFile(bytes, NO_NAME);
      held?.forEach((send) => send());
      held = undefined;
    }

    return {
      close: connection.close,
      sendFile: (bytes, name) => inTurn(() => connection.sendFile(bytes, name)),
      send(json) {
        if (!hasAsked && HAS_STUDY.test(json)) {
          [hasAsked, held] = [true, []];
          restore();
        }
        inTurn(() => connection.send(json));
      },
    };
  };
}
