import { type Caller, type Core, OrzoError, requireBoundedJson } from "@orzo/core";
import type { Intake } from "@orzo/core/pipeline";
import { AGENT_PATHS, acceptAgentSamples, hearAgent, removeAgent, requireAgent } from "@orzo/core/polling";
import type { StoredPollsters } from "@orzo/core/polling/stored";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { sendError } from "../gnocchi/wire/errors.ts";
import { whenEnded } from "./ending.ts";

export interface AgentApiOptions {
  core: Core;
  intake: Intake;
  pollsters: StoredPollsters;
  authenticate(request: FastifyRequest): Promise<Caller>;
}

/** Refuses a request, before its body is read, while `limit` others are under way. */
function atMost(limit: number) {
  let underWay = 0;
  return async (_request: FastifyRequest, { raw }: FastifyReply) => {
    if (underWay >= limit) throw new OrzoError("throttled", "Too many agents are calling", { retryAfterSeconds: 1 });
    underWay++;
    whenEnded(raw, () => underWay--);
  };
}

/** The routes of remote agents. */
export async function agentApi(
  app: FastifyInstance,
  { core, intake, pollsters, authenticate }: AgentApiOptions,
): Promise<void> {
  app.setErrorHandler(sendError);
  app.decorateRequest("caller", null);
  app.addHook("onRequest", async (request) => {
    const caller = await authenticate(request);
    requireAgent(caller);
    request.setDecorator("caller", caller);
  });
  // Metadata may have any keys, and Fastify's own parser would refuse a whole post for one named __proto__.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("application/json", { parseAs: "string" }, async (_: FastifyRequest, text: string) => {
    requireBoundedJson(text);
    try {
      return JSON.parse(text);
    } catch {
      throw new OrzoError("invalid", "The body is not JSON");
    }
  });
  const callerOf = (request: FastifyRequest) => request.getDecorator<Caller>("caller");

  app.post(AGENT_PATHS.heartbeat, { bodyLimit: 4 << 20, onRequest: atMost(256) }, (request) =>
    hearAgent(core, callerOf(request), request.body, pollsters),
  );
  app.post(AGENT_PATHS.samples, { bodyLimit: 8 << 20, onRequest: atMost(64) }, (request) =>
    acceptAgentSamples(core, callerOf(request), request.body, intake),
  );
  app.post(AGENT_PATHS.leave, { bodyLimit: 4096 }, async (request, reply) => {
    await removeAgent(core, callerOf(request), request.body);
    return reply.code(204).send();
  });
}
