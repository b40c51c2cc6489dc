const MAX_TURNS = 4;

/**
 * Lets the requests that have already reached the process join a queue. It waits for two turns of the event loop, and
 * then for as long as each adds to the queue.
 */
export async function untilGathered(queue: readonly unknown[]): Promise<void> {
  for (let turns = 0, length = -1; turns < MAX_TURNS && length < queue.length; turns++) {
    if (turns > 0) length = queue.length;
    await new Promise(setImmediate);
  }
}
