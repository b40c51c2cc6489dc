import type { FastifyReply } from "fastify";

/** Answers in this range share one buffer, in turn. Mapping new memory for one takes as long as filling it. */
const [LEAST_SHARED, MOST_SHARED] = [64 << 10, 4 << 20];

let spare: Buffer | undefined;

/** At least `size` bytes, of any content, which are the reply's until it has been sent. */
export function bufferFor(reply: FastifyReply, size: number): Buffer {
  if (size < LEAST_SHARED || size > MOST_SHARED) return Buffer.allocUnsafe(size);
  const buffer = spare && spare.length >= size ? spare : Buffer.allocUnsafe(size);
  spare = undefined;
  reply.raw.once("finish", () => {
    spare = buffer;
  });
  return buffer;
}
