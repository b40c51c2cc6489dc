// Stored definitions to and from the YAML of pollsters.d.
import type { z } from "zod";
import { type Caller, messageOf, OrzoError, parseInput } from "../../base/index.ts";
import { parseYaml, stringifyYaml, type YamlDocument } from "../../files/index.ts";
import { warningsOf } from "../dynamic/definition-file.ts";
import type { FieldPath } from "../dynamic/faults.ts";
import { definitionSchema } from "../dynamic/schemas.ts";
import { withKeptSecrets } from "./masking.ts";
import { MAX_STORED, otherOrigins, requireAdmin, type Write, writeRows } from "./operations.ts";
import { compile, definitionIn, maskedDefinitionIn, rowOf } from "./rows.ts";
import { exportSchema, importSchema, MASK } from "./schemas.ts";
import type { StoredPollsters } from "./stored-pollsters.ts";

const MAX_FAULTS = 10;
const NAME = "YAML";

interface Item {
  document: YamlDocument;
  path: FieldPath;
  written: unknown;
}

const onLine = (message: string) => message.replace(`${NAME}, line`, "Line");
const refusal = (faults: string[]) => new OrzoError("invalid", faults.map(onLine).join("\n"), { field: ["text"] });

function itemsIn(text: string): Item[] {
  try {
    const all = parseYaml(text, NAME).flatMap((document): Item[] => {
      const { value } = document;
      if (!Array.isArray(value)) return [{ document, path: [], written: value }];
      return value.flatMap((written, index) => (written === null ? [] : { document, path: [index], written }));
    });
    if (all.length === 0) throw new Error("It defines no pollster");
    if (all.length > MAX_STORED) throw new Error(`Up to ${MAX_STORED} definitions can be stored`);
    return all;
  } catch (error) {
    throw refusal([messageOf(error)]);
  }
}

/** Stores all the definitions, or none and throws their faults, one a line. A mask keeps the secret that it replaces. */
export async function importPollsters(pollsters: StoredPollsters, caller: Caller, input: z.input<typeof importSchema>) {
  requireAdmin(caller);
  const { text, replace } = parseInput(importSchema, input);
  const { core, sealer, context } = pollsters;
  const items = itemsIn(text);
  const origins = await otherOrigins(pollsters, caller);
  const stored = new Map((await core.database.queries.storedPollster.findMany()).map((row) => [row.name, row]));
  const writes = new Map<string, Write>();
  const [faults, warnings]: string[][] = [[], []];

  function clashOf(name: string): string | undefined {
    if (writes.has(name)) return "is defined twice";
    if (stored.has(name)) return replace ? undefined : "is stored already";
    return origins.has(name) ? `is already defined by ${origins.get(name)}` : undefined;
  }

  function take({ document, path, written }: Item): void {
    const edited = document.parse(definitionSchema, path);
    const { name } = edited;
    const [clash, replaces] = [clashOf(name), stored.get(name)];
    if (clash) throw document.faultAt([...path, "name"], `${name} ${clash}`);
    try {
      const whole = withKeptSecrets(edited, () => replaces && definitionIn(replaces, sealer));
      writes.set(name, { row: rowOf(compile(whole, context).definition, sealer), replaces });
    } catch (error) {
      throw document.faultAt([...path, ...((error instanceof OrzoError && error.field) || [])], messageOf(error));
    }
    warnings.push(...warningsOf(document, path, written, edited).map(onLine));
  }

  for (const item of items) {
    try {
      take(item);
    } catch (error) {
      faults.push(messageOf(error));
    }
  }
  const more = faults.length - MAX_FAULTS;
  if (faults.length > 0) throw refusal(more > 0 ? [...faults.slice(0, MAX_FAULTS), `And ${more} more`] : faults);
  await writeRows(pollsters, caller, [...writes.values()]);
  return { names: [...writes.keys()], warnings };
}

export async function exportPollsters({ core }: StoredPollsters, caller: Caller, input: z.input<typeof exportSchema>) {
  requireAdmin(caller);
  const { names } = parseInput(exportSchema, input);
  const where = names && { name: { in: names } };
  const rows = await core.database.queries.storedPollster.findMany({ where, orderBy: { name: "asc" } });
  const missing = names?.find((name) => !rows.some((row) => row.name === name));
  if (missing) throw new OrzoError("not-found", `There is no stored pollster ${missing}`);
  const note = rows.some(({ sealed }) => sealed) ? `# ${MASK} stands for a secret, which is not exported.\n` : "";
  return { text: note + stringifyYaml(rows.map(maskedDefinitionIn)) };
}
