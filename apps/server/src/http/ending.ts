import { setMaxListeners } from "node:events";
import type { ServerResponse } from "node:http";

// Node never closes a response that is pipelined behind another when their connection drops, so these watch the socket too.

/** Whether it has been sent, or never can be. */
export const hasEnded = (response: ServerResponse): boolean =>
  response.destroyed || response.req.socket.destroyed === true;

/** Calls `ended` once, which is at once if the response has ended already. */
export function whenEnded(response: ServerResponse, ended: () => void): void {
  if (hasEnded(response)) {
    ended();
    return;
  }
  const watched = response.socket ? [response] : [response, response.req.socket];
  const end = () => {
    for (const one of watched) one.off("close", end);
    ended();
  };
  // Any number of requests may be pipelined.
  if (!response.socket) setMaxListeners(0, response.req.socket);
  for (const one of watched) one.on("close", end);
}
