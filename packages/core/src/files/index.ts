export { decodeText, readTextFile } from "./text.ts";
export { type DefinitionFile, WatchedFiles } from "./watched.ts";
export { parseYaml, type YamlDocument } from "./yaml.ts";
