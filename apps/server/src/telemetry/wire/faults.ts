// Errors as WSME, the framework of Ceilometer and Aodh, spells them.
import { type Caller, spansProjects } from "@orzo/core";
import { pythonStr } from "@orzo/core/expression";
import { conditionsOf, type Filter } from "@orzo/core/samples";
import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { HttpError, markFailed } from "../../gnocchi/wire/errors.ts";
import { JSON_TYPE, toJson } from "../../gnocchi/wire/json.ts";

/** A user's value, short enough for a message. */
export const shown = (value: unknown): string => pythonStr(value).slice(0, 200);

export const fault = (message: string) => new HttpError(400, message);

export const invalidInput = (field: string, value: unknown, problem: string) =>
  fault(`Invalid input for field/attribute ${field}. Value: '${shown(value)}'. ${problem}`);

export const unknownArgument = (name: string, problem?: string) =>
  fault(`Unknown argument: "${shown(name)}"${problem ? `: ${problem}` : ""}`);

/** Core would only find nothing. Upstream tells a user who names another project, and does so with 401. */
export function refuseOtherProjects(caller: Caller, filter: Filter | undefined, field = "project_id"): void {
  if (!filter || spansProjects(caller)) return;
  for (const condition of conditionsOf(filter).filter((it) => it.field === field)) {
    const other = (condition.op === "in" ? condition.values : [condition.value]).find((it) => it !== caller.project);
    if (other !== undefined) throw new HttpError(401, `Not Authorized to access project ${shown(other)}`);
  }
}

export function sendFault(thrown: FastifyError, request: FastifyRequest, reply: FastifyReply): FastifyReply {
  const { status, description } = markFailed(thrown, request, reply);
  const faultstring = typeof description === "string" ? description : `${description.cause}: ${description.reason}`;
  const error_message = { faultcode: status < 500 ? "Client" : "Server", faultstring, debuginfo: null };
  return reply.type(JSON_TYPE).send(toJson({ error_message }));
}
