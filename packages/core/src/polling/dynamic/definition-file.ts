import { messageOf, OrzoError } from "../../base/index.ts";
import { getOwn, isDict } from "../../expression/index.ts";
import { parseYaml, type YamlDocument } from "../../files/index.ts";
import type { FieldPath } from "./faults.ts";
import { DynamicPollster } from "./pollster.ts";
import type { DynamicContext } from "./run.ts";
import { ATTRIBUTES, type Definition, definitionSchema } from "./schemas.ts";

export interface LoadedDefinition {
  pollster: DynamicPollster;
  /** Puts its file and line before `cause`. */
  locate(cause: string): string;
}

/** Messages name the file, the line and the cause. */
export interface LoadedFile {
  definitions: LoadedDefinition[];
  errors: string[];
  /** Of what is ignored, as Ceilometer ignores it. */
  warnings: string[];
}

export function warningsOf(
  document: YamlDocument,
  path: FieldPath,
  written: unknown,
  definition: Definition,
): string[] {
  const unknown = Object.keys(written as object).filter((key) => !ATTRIBUTES.includes(key));
  const faults = unknown.map((key) => document.faultAt([...path, key], `${key} is not an attribute, and is ignored`));
  if (definition.value_mapping && definition.value_attribute.startsWith("[")) {
    faults.push(document.faultAt([...path, "value_mapping"], "value_mapping is ignored with [list].value"));
  }
  return faults.map(messageOf);
}

/**
 * Throws only if the text is not YAML. A definition that is broken gives an error, and its version in `previous` if it
 * has one; a definition that has not changed keeps its pollster.
 */
export function loadDefinitions(
  text: string,
  name: string,
  context: DynamicContext,
  previous?: LoadedFile,
): LoadedFile {
  const file: LoadedFile = { definitions: [], errors: [], warnings: [] };
  const unclaimed = new Set(previous?.definitions);
  const broken: unknown[] = [];

  function load(document: YamlDocument, path: FieldPath, written: unknown): void {
    const definition = document.parse(definitionSchema, path);
    const namesakes = [...unclaimed].filter(({ pollster }) => pollster.name === definition.name);
    const same = namesakes.find(({ pollster }) => JSON.stringify(pollster.definition) === JSON.stringify(definition));
    try {
      const pollster = same?.pollster ?? new DynamicPollster(definition, context, { allowCommands: true });
      file.definitions.push({ pollster, locate: (cause) => document.faultAt(path, cause).message });
    } catch (error) {
      throw document.faultAt([...path, ...((error instanceof OrzoError && error.field) || [])], messageOf(error));
    }
    unclaimed.delete(same ?? namesakes[0]);
    file.warnings.push(...warningsOf(document, path, written, definition));
  }

  for (const document of parseYaml(text, name)) {
    const { value } = document;
    const items = Array.isArray(value) ? value.map((item, index) => [[index], item]) : [[[], value]];
    for (const [path, written] of items) {
      try {
        if (written !== null) load(document, path, written);
      } catch (error) {
        file.errors.push(messageOf(error));
        broken.push(isDict(written) ? getOwn(written, "name") : undefined);
      }
    }
  }

  // A broken definition whose name is new may be any of those that have gone.
  const earlier = [...unclaimed];
  const isAnyRenamed = broken.some((one) => !earlier.some(({ pollster }) => pollster.name === one));
  file.definitions.push(...earlier.filter(({ pollster }) => isAnyRenamed || broken.includes(pollster.name)));
  return file;
}

/** Of those with one name and a namespace in common the first counts, and `onDuplicate` hears of the others. */
export function withoutDuplicates<Item extends LoadedDefinition>(
  definitions: readonly Item[],
  onDuplicate: (duplicate: Item, message: string) => void,
): Item[] {
  const taken = new Map<string, Item>();
  return definitions.filter((item) => {
    const { name, namespaces } = item.pollster;
    const keys = namespaces.map((namespace) => `${namespace} ${name}`);
    const first = keys.map((key) => taken.get(key)).find(Boolean);
    if (first) onDuplicate(item, item.locate(`${name} is already defined in ${first.locate("this one is ignored")}`));
    else for (const key of keys) taken.set(key, item);
    return !first;
  });
}
