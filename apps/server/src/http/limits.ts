// What all clients together may hold of a node: connections, time, and memory for bodies.
import { Readable } from "node:stream";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { hasEnded, whenEnded } from "./ending.ts";

const HTTP_LIMITS = {
  connections: 20_000,
  headerSeconds: 60,
  requestSeconds: 300,
  /** With no byte sent or received, as when a client never reads its answer. */
  silenceSeconds: 900,
  /** Up to this size, a body never waits. */
  smallBodyBytes: 1 << 20,
  /** Of all larger ones under way. */
  heldBodyBytes: 128 << 20,
};

/** Bytes that are lent in the order of asking. A loan counts for half of them at most, so that none shuts the others out. */
class Allowance {
  #lent = 0;
  readonly #waiting = new Set<{ bytes: number; grant(): void }>();

  constructor(private readonly total: number) {}

  /** Returns what ends the loan, or the wait for it. Call that once. */
  borrow(bytes: number, grant: () => void): () => void {
    const loan = { bytes: Math.min(bytes, this.total / 2), grant };
    this.#waiting.add(loan);
    this.#lend();
    return () => {
      if (!this.#waiting.delete(loan)) this.#lent -= loan.bytes;
      this.#lend();
    };
  }

  #lend(): void {
    for (const loan of this.#waiting) {
      if (this.#lent + loan.bytes > this.total) return;
      this.#waiting.delete(loan);
      this.#lent += loan.bytes;
      loan.grant();
    }
  }
}

/** A large body is left unread until there is room for it, which slows its sender and loses nothing. */
function queueLargeBodies(app: FastifyInstance): void {
  const { smallBodyBytes, heldBodyBytes } = HTTP_LIMITS;
  const allowance = new Allowance(heldBodyBytes);
  const whenThereIsRoom = (bytes: number, { raw }: FastifyReply, proceed: () => void) => {
    if (hasEnded(raw)) proceed();
    else whenEnded(raw, allowance.borrow(bytes, proceed));
  };

  async function* ofUnknownSize(body: Readable, bodyLimit: number, reply: FastifyReply) {
    let size = 0;
    // Destroying a request would close the connection before its refusal is sent.
    for await (const chunk of body.iterator({ destroyOnReturn: false })) {
      const wasSmall = size <= smallBodyBytes;
      size += chunk.length;
      if (wasSmall && size > smallBodyBytes) await new Promise<void>((go) => whenThereIsRoom(bodyLimit, reply, go));
      yield chunk;
    }
  }

  app.addHook("preParsing", (request, reply, body, done) => {
    const length = Number(request.headers["content-length"] ?? 0);
    const isChunked = request.headers["transfer-encoding"] !== undefined;
    if (!isChunked && length <= smallBodyBytes) return done();
    const { bodyLimit } = request.routeOptions;
    if (bodyLimit <= smallBodyBytes || length > bodyLimit) return done();
    if (isChunked) return done(null, Readable.from(ofUnknownSize(body, bodyLimit, reply), { objectMode: false }));
    whenThereIsRoom(length, reply, done);
  });
}

/** tRPC's plugin hands a form on as a stream, past the limit on bodies, and no procedure takes one. */
export async function refuseForms({ headers }: FastifyRequest, reply: FastifyReply): Promise<void> {
  if (!/^\s*multipart\//i.test(headers["content-type"] ?? "")) return;
  await reply
    .code(415)
    .header("connection", "close")
    .send({ error: { message: "The body must be application/json" } });
}

/** Call it before any route is added. */
export function limitClients(app: FastifyInstance): void {
  Object.assign(app.server, {
    maxConnections: HTTP_LIMITS.connections,
    headersTimeout: HTTP_LIMITS.headerSeconds * 1000,
    requestTimeout: HTTP_LIMITS.requestSeconds * 1000,
    timeout: HTTP_LIMITS.silenceSeconds * 1000,
  });
  queueLargeBodies(app);
}
