import { messageOf, OrzoError } from "@orzo/core";
import { readTextFile } from "@orzo/core/files";
import { type ErrorCode, isAlias, isMap, isNode, isScalar, LineCounter, parseDocument } from "yaml";

/** One value for one setting, and where it was given. */
export interface Assignment {
  key: string;
  value: unknown;
  source: string;
}

const MAX_DEPTH = 8;
const NULL = /^(|~|null)$/i;

const PLAINER_WORDS: Partial<Record<ErrorCode, string>> = {
  MULTIPLE_DOCS: "Settings must be one YAML document",
  MULTILINE_IMPLICIT_KEY: "Expected name: value, with an ordinary space after the colon",
};

/** The file's values under their dotted names. Scalars stay text, for each setting to read in its own way. */
export function readYamlSettings(path: string): Assignment[] {
  const lineCounter = new LineCounter();
  const document = parseDocument(readTextFile(path), { schema: "failsafe", prettyErrors: false, lineCounter });
  const at = (offset = 0) => `${path}, line ${lineCounter.linePos(offset).line}`;
  const [error] = document.errors;
  if (error) throw new OrzoError("invalid", `${at(error.pos[0])}: ${PLAINER_WORDS[error.code] ?? error.message}`);

  const assignments = new Map<string, Assignment>();
  function collect(found: unknown, names: string[], source: string): void {
    const refuse = (reason: string) => new OrzoError("invalid", `${source}: ${reason}`);
    const node = isAlias(found) ? found.resolve(document) : found;
    if (node === undefined) throw refuse("The alias has no anchor; quote a value that starts with *");
    if (!isNode(node) || (isScalar(node) && node.type === "PLAIN" && NULL.test(String(node.value)))) return;
    if (names.length > MAX_DEPTH) throw refuse("The settings are nested too deeply");

    const key = names.join(".");
    if (isMap(node)) {
      for (const pair of node.items) {
        const name = String(pair.key).toLowerCase();
        collect(pair.value, [...names, name], at(isNode(pair.key) ? pair.key.range?.[0] : undefined));
      }
    } else if (names.length === 0) {
      throw refuse("Expected settings in the form name: value");
    } else if (assignments.has(key)) {
      throw refuse(`${key} is set twice`);
    } else {
      try {
        assignments.set(key, { key, value: node.toJS(document), source });
      } catch (cause) {
        throw refuse(messageOf(cause));
      }
    }
  }
  collect(document.contents, [], at(document.contents?.range[0]));
  return [...assignments.values()];
}
