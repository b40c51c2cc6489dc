import { hash } from "node:crypto";
import { SECOND } from "@orzo/core";
import type { Resource } from "@orzo/core/indexer";
import type { FastifyReply, FastifyRequest } from "fastify";
import { HttpError } from "./errors.ts";

/** It covers the state too, because a late event can change the current revision without moving its start. */
function etagOf({ id, revisionStart, userId, projectId, startedAt, endedAt, attributes }: Resource): string {
  const state = [id, revisionStart, userId, projectId, startedAt, endedAt, Object.entries(attributes).sort()];
  return hash("sha1", JSON.stringify(state));
}

/** In milliseconds, to the second, as HTTP dates are. */
const lastModified = (resource: Resource): number => Math.floor(resource.revisionStart / SECOND) * 1000;

export function setValidators(reply: FastifyReply, resource: Resource): void {
  reply.header("etag", `"${etagOf(resource)}"`).header("last-modified", new Date(lastModified(resource)).toUTCString());
}

const names = (header: string, resource: Resource): boolean =>
  header.trim() === "*" || header.split(/[\s,"]+/).includes(etagOf(resource));

/** Whether the client's copy is current. */
export function isUnchanged({ method, headers }: FastifyRequest, resource: Resource): boolean {
  if (headers["if-none-match"]) return names(headers["if-none-match"], resource);
  return isRead(method) && Date.parse(headers["if-modified-since"] ?? "") >= lastModified(resource);
}

const isRead = (method: string): boolean => method === "GET" || method === "HEAD";

/** Throws 412 unless the request's conditions hold, as RFC 7232 has them. */
export function checkPreconditions(request: FastifyRequest, resource: Resource): void {
  const { "if-match": ifMatch, "if-unmodified-since": since = "" } = request.headers;
  const changed = ifMatch ? !names(ifMatch, resource) : Date.parse(since) < lastModified(resource);
  if (changed || (!isRead(request.method) && isUnchanged(request, resource))) {
    throw new HttpError(412, `Resource ${resource.id} does not meet the request's conditions`);
  }
}
