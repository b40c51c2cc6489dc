import { readFileSync, statSync } from "node:fs";
import { messageOf, OrzoError } from "../base/index.ts";
import { decodeFile, guessWarning } from "./decode.ts";

const MAX_FILE_BYTES = 1 << 20;

/** For settings and definitions, which are small. `warn` hears that the encoding was a guess. */
export function readTextFile(path: string, warn?: (message: string) => void): string {
  try {
    if (statSync(path).size > MAX_FILE_BYTES) throw new Error("it is larger than 1 MiB");
    const file = decodeFile(readFileSync(path));
    const warning = guessWarning(path, file);
    if (warning) warn?.(warning);
    return file.text;
  } catch (error) {
    const reason = (error as NodeJS.ErrnoException).code === "ENOENT" ? "there is no such file" : messageOf(error);
    throw new OrzoError("invalid", `Cannot read ${path}: ${reason}`);
  }
}
