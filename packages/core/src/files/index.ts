export { decodeFile, decodeText } from "./decode.ts";
export { readTextFile } from "./text.ts";
export { type DefinitionFile, WatchedFiles } from "./watched.ts";
export { parseYaml, stringifyYaml, type YamlDocument } from "./yaml.ts";
