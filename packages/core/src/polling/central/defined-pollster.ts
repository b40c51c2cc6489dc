import { messageOf } from "../../base/index.ts";
import { type Definition, type DynamicContext, DynamicPollster } from "../dynamic/index.ts";
import type { Pollster } from "../pollster.ts";
import { baseFor } from "./lists.ts";

/** Runs a built-in definition. Nobody asked for it by name, so an API that the cloud lacks is no failure. */
export function definedPollster(definition: Definition, context: DynamicContext): Pollster {
  const pollster = new DynamicPollster(definition, context);
  const { name, endpoint_type, url_path = "" } = definition;
  return {
    name,
    discovery: pollster.discovery,
    poll: (poll) =>
      poll.each(async (endpoint) => {
        if (typeof endpoint !== "string" || !/^https?:/i.test(endpoint)) {
          poll.skip("a source gave it a resource that is not an endpoint's URL", name);
          return [];
        }
        const base = baseFor(endpoint, url_path);
        return pollster.poll({ ...poll, resources: [base], each: (pollOne) => pollOne(base) }).catch((error) => {
          if (endpoint_type !== "network" || !/ answered 404\b/.test(messageOf(error))) throw error;
          const reason = `Neutron has no ${url_path}`;
          if (poll.resources.length === 1) poll.disable(reason);
          poll.skip(reason, base);
          return [];
        });
      }),
  };
}
