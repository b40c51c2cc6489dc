import { STATUS_CODES } from "node:http";
import { type ErrorKind, explainDatabaseError, OrzoError } from "@orzo/core";
import { StillInUse } from "@orzo/core/indexer";
import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { asksForJson, JSON_TYPE, toJson } from "./json.ts";

/** Clients branch on `cause`, so its words are Gnocchi's. */
type Description = string | { cause: string; [more: string]: unknown };

/** A refusal that Gnocchi spells in a way of its own. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    readonly description: Description,
  ) {
    super(typeof description === "string" ? description : toJson(description));
  }
}

export const badArgument = (name: string, reason: string, problem?: string) =>
  new HttpError(400, { cause: "Argument value error", detail: name, reason, problem });

const STATUS_OF_KIND: Record<ErrorKind, number> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  "not-found": 404,
  conflict: 409,
  "too-large": 413,
  throttled: 429,
  unavailable: 503,
  "storage-full": 507,
};

/** What Gnocchi's plain-text errors say before the cause. */
const EXPLANATIONS: Record<number, string> = {
  403: "Access was denied to this resource.",
  404: "The resource could not be found.",
};

function toHttpError(error: FastifyError, request: FastifyRequest): HttpError {
  if (error instanceof HttpError) return error;
  if (error instanceof StillInUse) return new HttpError(400, error.message);
  if (error instanceof OrzoError) return new HttpError(STATUS_OF_KIND[error.kind], error.message);
  if (error.statusCode === 413) {
    return new HttpError(413, `The body is over this route's limit of ${request.routeOptions.bodyLimit} bytes`);
  }
  if (error.statusCode && error.statusCode < 500) return new HttpError(error.statusCode, error.message);
  request.log.error({ err: error }, "A request failed");
  return new HttpError(500, "The request failed; the server's log has the cause");
}

/** Sets the reply's status and headers for a failure, and returns what its body is to say. */
export function markFailed(thrown: FastifyError, request: FastifyRequest, reply: FastifyReply): HttpError {
  const error = (thrown instanceof HttpError ? thrown : explainDatabaseError(thrown)) as FastifyError;
  const failure = toHttpError(error, request);
  reply.code(failure.status);
  if (failure.status === 401) reply.header("www-authenticate", 'Basic realm="Orzo", charset="UTF-8"');
  if (error instanceof OrzoError && error.retryAfterSeconds) reply.header("retry-after", error.retryAfterSeconds);
  return failure;
}

/** In JSON for clients that ask for it by name, and otherwise in plain text, as Gnocchi does. */
export function sendError(thrown: FastifyError, request: FastifyRequest, reply: FastifyReply): FastifyReply {
  const { status, description, message } = markFailed(thrown, request, reply);
  const title = STATUS_CODES[status];
  if (asksForJson(request)) return reply.type(JSON_TYPE).send(toJson({ code: status, title, description }));
  const paragraphs = [`${status} ${title}`, EXPLANATIONS[status], message].filter(Boolean);
  return reply.type("text/plain; charset=utf-8").send(`${paragraphs.join("\n\n")}\n`);
}
