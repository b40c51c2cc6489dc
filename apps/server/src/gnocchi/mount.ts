import type { Caller } from "@orzo/core";
import { getResourceType } from "@orzo/core/indexer";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { type Handler, METHODS, type Routes } from "./exchange.ts";
import type { GnocchiOptions } from "./index.ts";
import { HttpError, sendError } from "./wire/errors.ts";
import { acceptedTypes, acceptsJson, JSON_TYPE, toJson } from "./wire/json.ts";

export const DEFAULT_BODY_LIMIT = 1 << 20;

/** As text, an answer would stay on the heap until a slow client has read it all. */
const LONG_ANSWER = 1 << 20;

/** What differs between the REST APIs that Orzo serves. */
interface ApiStyle {
  prefix: string;
  sendError: typeof sendError;
}

const GNOCCHI: ApiStyle = { prefix: "/v1", sendError };

function queryOf({ url }: FastifyRequest): URLSearchParams {
  const mark = url.indexOf("?");
  return new URLSearchParams(mark < 0 ? "" : url.slice(mark));
}

/** Serves `routes` and answers for every other method and path under the API's prefix. */
export function mountRoutes(app: FastifyInstance, routes: Routes, options: GnocchiOptions, api = GNOCCHI): void {
  const { core, authenticate, maxLimit } = options;
  app.setErrorHandler(api.sendError);
  // Handlers decode the body themselves, because Gnocchi says 403 and 404 before it says 415 or 400.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", { parseAs: "buffer" }, (_request, body, done) => done(null, body));

  // Before the body is read, so that a stranger can't make the server hold one.
  app.decorateRequest("caller", null);
  app.addHook("onRequest", async (request) => request.setDecorator("caller", await authenticate(request)));

  const serve = (handle: Handler, alsoAnswers?: string) => async (request: FastifyRequest, reply: FastifyReply) => {
    const isAcceptable = acceptsJson(request) || acceptedTypes(request).some((type) => type === alsoAnswers);
    if (request.method !== "DELETE" && !isAcceptable) throw new HttpError(406, "Answers are application/json");
    const caller = request.getDecorator<Caller>("caller");
    const params = request.params as Record<string, string>;
    const body = await handle({ core, caller, maxLimit, request, reply, params, query: queryOf(request) });
    if (body === undefined) return reply.code(reply.statusCode === 200 ? 204 : reply.statusCode).send();
    if (!reply.hasHeader("content-type")) reply.type(JSON_TYPE);
    if (body instanceof Uint8Array) return reply.send(body);
    const text = typeof body === "string" ? body : toJson(body);
    return reply.send(text.length > LONG_ANSWER ? Buffer.from(text) : text);
  };

  for (const [url, { bodyLimit = DEFAULT_BODY_LIMIT, alsoAnswers, ...handlers }] of Object.entries(routes)) {
    const allowed = Object.keys(handlers).join(", ");
    const refuse = async (request: FastifyRequest, reply: FastifyReply) => {
      // Under a resource type that doesn't exist there is nothing, whatever the method.
      const { type } = request.params as { type?: string };
      if (type !== undefined) await getResourceType(core, request.getDecorator<Caller>("caller"), type);
      reply.header("allow", allowed);
      throw new HttpError(405, `This route takes ${allowed}`);
    };
    for (const method of METHODS) {
      const handle = handlers[method];
      app.route({ method, url, bodyLimit, handler: handle ? serve(handle, alsoAnswers) : refuse });
    }
  }
  app.route({
    method: [...METHODS],
    url: `${api.prefix}/*`,
    handler() {
      throw new HttpError(404, "There is no such route");
    },
  });
}
