import type { Caller } from "@orzo/core";
import { MAX_MESSAGE_BYTES } from "@orzo/core/amqp";
import { decodeJson, postNotifications, type Receiver, requireMayNotify } from "@orzo/core/notifications";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { sendError } from "../gnocchi/wire/errors.ts";

interface Options {
  receiver: Receiver;
  authenticate(request: FastifyRequest): Promise<Caller>;
}

/** Takes notifications where there is no broker. */
export async function notificationsApi(app: FastifyInstance, { receiver, authenticate }: Options): Promise<void> {
  app.setErrorHandler(sendError);
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(
    ["application/json", "application/x-ndjson"],
    { parseAs: "buffer" },
    (_request, body, done) => done(null, body),
  );

  // Before the body is read, so that a stranger can't make the server hold one.
  app.decorateRequest("caller", null);
  app.addHook("onRequest", async (request) => {
    const caller = await authenticate(request);
    requireMayNotify(caller);
    request.setDecorator("caller", caller);
  });

  app.post("/v1/notifications", { bodyLimit: MAX_MESSAGE_BYTES }, async (request, reply) => {
    const text = Buffer.isBuffer(request.body) ? decodeJson(request.body) : "";
    const { deadLetters, ...counts } = await postNotifications(receiver, request.getDecorator<Caller>("caller"), {
      text,
    });
    const receipt = { ...counts, dead_letters: deadLetters };
    if (counts.accepted > 0 || deadLetters.length === 0) return reply.code(202).send(receipt);
    return reply.code(400).send({ code: 400, title: "Bad Request", description: deadLetters[0].reason, ...receipt });
  });
}
