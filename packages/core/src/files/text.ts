import { readFileSync, statSync } from "node:fs";
import { messageOf, OrzoError } from "../base/index.ts";

const MAX_FILE_BYTES = 1 << 20;

function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}

/**
 * UTF-8 or UTF-16, with a byte order mark or not, and any line ends. Bytes of a legacy code page become U+FFFD, which
 * is harmless in comments.
 */
export const decodeText = (bytes: Uint8Array): string =>
  new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, "\n");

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
