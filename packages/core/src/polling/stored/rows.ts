// A definition as the indexer holds it.
import { randomUUID } from "node:crypto";
import type { Sealer } from "../../access/sealer.ts";
import { messageOf, OrzoError, parseInput } from "../../base/index.ts";
import { DynamicPollster } from "../dynamic/pollster.ts";
import { Redactor } from "../dynamic/redactor.ts";
import type { DynamicContext } from "../dynamic/run.ts";
import { type Definition, definitionSchema } from "../dynamic/schemas.ts";
import { secretFieldsOf } from "../dynamic/secrets.ts";
import { masked } from "./masking.ts";
import type { StoredDefinition } from "./orders.ts";

const MAX_DEFINITION_LENGTH = 32 << 10;

const purposeOf = (name: string) => `pollster ${name}`;

/** The secrets are sealed together with their addresses, so a change in the indexer cannot send them elsewhere. */
export function rowOf(definition: Definition, sealer: Sealer): StoredDefinition {
  const { name } = definition;
  const whole = JSON.stringify(definition);
  if (whole.length > MAX_DEFINITION_LENGTH) throw new OrzoError("too-large", "A stored definition may have 32 KiB");
  const sealed = secretFieldsOf(definition).length > 0 ? sealer.seal(whole, purposeOf(name)) : null;
  return { name, revision: randomUUID(), definition: JSON.stringify(masked(definition)), sealed };
}

export const maskedDefinitionIn = ({ definition }: Pick<StoredDefinition, "definition">): Definition =>
  JSON.parse(definition);

/** With its secrets, if it has any. A remote agent has no sealer, and is sent no definition that needs one. */
export function definitionIn({ name, definition, sealed }: StoredDefinition, sealer?: Sealer): Definition {
  const text = sealed === null ? definition : sealer?.open(sealed, purposeOf(name));
  return parseInput(definitionSchema, JSON.parse(text ?? "null"));
}

/** Refuses host commands. What it throws quotes no secret. */
export function compile(definition: Definition, context: DynamicContext): DynamicPollster {
  try {
    return new DynamicPollster(definition, context);
  } catch (error) {
    const redactor = new Redactor();
    for (const secret of secretFieldsOf(definition).flatMap(({ parts }) => parts)) redactor.add(secret);
    const field = error instanceof OrzoError ? error.field : undefined;
    throw new OrzoError("invalid", redactor.text(messageOf(error)), { field });
  }
}
