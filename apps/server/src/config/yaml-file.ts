import { parseYaml, readTextFile, type YamlDocument } from "@orzo/core/files";

/** One value for one setting, and where it was given. */
export interface Assignment {
  key: string;
  value: unknown;
  source: string;
}

const MAX_DEPTH = 8;
const MAX_SETTINGS = 2000;

/** The file's values under their dotted names. Scalars stay text, for each setting to read in its own way. */
export function readYamlSettings(path: string): Assignment[] {
  const assignments = new Map<string, Assignment>();
  let count = 0;
  function collect(document: YamlDocument, value: unknown, names: string[]): void {
    const refuse = (reason: string) => document.faultAt(names, reason);
    if (++count > MAX_SETTINGS) throw refuse(`There are over ${MAX_SETTINGS} settings`);
    if (value === null) return;
    if (names.length > MAX_DEPTH) throw refuse("The settings are nested too deeply");

    const key = names.join(".").toLowerCase();
    if (typeof value === "object" && !Array.isArray(value)) {
      for (const [name, held] of Object.entries(value)) collect(document, held, [...names, name]);
    } else if (names.length === 0) {
      throw refuse("Expected settings in the form name: value");
    } else if (assignments.has(key)) {
      throw refuse(`${key} is set twice`);
    } else {
      assignments.set(key, { key, value, source: `${path}, line ${document.lineOf(names)}` });
    }
  }
  const text = readTextFile(path, (message) => console.error(`orzo: warning: ${message}`));
  for (const document of parseYaml(text, path, { settings: true })) collect(document, document.value, []);
  return [...assignments.values()];
}
