import { readFileSync, statSync } from "node:fs";
import { messageOf, OrzoError } from "../base/index.ts";
import { decodeText } from "./decode.ts";

const MAX_FILE_BYTES = 1 << 20;

/** For settings and definitions, which are small. */
export function readTextFile(path: string): string {
  try {
    if (statSync(path).size > MAX_FILE_BYTES) throw new Error("it is larger than 1 MiB");
    return decodeText(readFileSync(path));
  } catch (error) {
    const reason = (error as NodeJS.ErrnoException).code === "ENOENT" ? "there is no such file" : messageOf(error);
    throw new OrzoError("invalid", `Cannot read ${path}: ${reason}`);
  }
}
