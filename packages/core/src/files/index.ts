export { decodeFile, decodeText, guessWarning } from "./decode.ts";
export { readTextFile } from "./text.ts";
export { type DefinitionFile, WatchedFiles } from "./watched.ts";
export { parseJoinedYaml, parseYaml, stringifyYaml, type YamlDocument } from "./yaml.ts";
