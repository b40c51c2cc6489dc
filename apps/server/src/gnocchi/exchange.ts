import type { Caller, Core } from "@orzo/core";
import type { FastifyReply, FastifyRequest } from "fastify";

/** What a route's handler works with. */
export interface Exchange {
  core: Core;
  caller: Caller;
  maxLimit: number;
  request: FastifyRequest;
  reply: FastifyReply;
  params: Record<string, string>;
  query: URLSearchParams;
}

/** Returns what to send as JSON; a string or bytes are JSON already. With nothing, the status is 204 unless it set another. */
export type Handler = (exchange: Exchange) => unknown;

export const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"] as const;

export interface Route extends Partial<Record<(typeof METHODS)[number], Handler>> {
  /** In bytes, where the default is too small. */
  bodyLimit?: number;
  /** A media type that it can answer besides JSON. Its handler then sets the content type. */
  alsoAnswers?: string;
}

/** By path, in Fastify's syntax. */
export type Routes = Record<string, Route>;

/** Several tables may each give a path some of its methods. */
export function mergeRoutes(...tables: Routes[]): Routes {
  const merged: Routes = {};
  for (const [path, route] of tables.flatMap((table) => Object.entries(table))) {
    merged[path] = { ...merged[path], ...route };
  }
  return merged;
}

export const originOf = (request: FastifyRequest): string => `${request.protocol}://${request.host}`;

/** Answers 201, with the address that these steps make under /v1. */
export function markCreated({ request, reply }: Exchange, ...steps: string[]): void {
  reply.code(201).header("location", `${originOf(request)}/v1/${steps.map(encodeURIComponent).join("/")}`);
}
