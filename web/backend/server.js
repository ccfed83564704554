// Sends calls to the server of `pixferry view`.
import { Crash, decode, encodeTail } from "./message.js";

/** @import { Call, Transport } from "./message.js" */

/** @returns {Promise<Transport>} */
export async function open() {
  return { lanes: 4, send };
}

/**
 * The server finishes what it has begun, so a call that is aborted keeps its lane until then.
 * @param {Call} call
 */
async function send(call) {
  const body = call.bytes ? new Blob([call.bytes, encodeTail(call)]) : encodeTail(call);
  const headers = { "content-type": "application/octet-stream" };
  const gone = () => {
    throw new Error("pixferry is no longer running. Start it again, and open the address that it prints.");
  };
  const response = await fetch(new URL("../api/message", import.meta.url), { method: "POST", headers, body }).catch(gone);
  if (response.status === 500) throw new Crash(await response.text());
  if (!response.ok) throw new Error(await response.text());
  return decode(await response.arrayBuffer().catch(gone));
}
