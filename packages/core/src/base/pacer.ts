const SLICE_MS = 10;

/**
 * For long work on the thread that serves requests. Await the function between pieces: every few milliseconds it lets
 * other requests in, and throws the signal's reason if the work is no longer wanted.
 */
export function pacer(signal?: AbortSignal): () => Promise<void> | undefined {
  let resumedAt = performance.now();
  const rest = async () => {
    await new Promise(setImmediate);
    signal?.throwIfAborted();
    resumedAt = performance.now();
  };
  return () => (performance.now() - resumedAt < SLICE_MS ? undefined : rest());
}
