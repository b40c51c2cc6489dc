import { createHmac, timingSafeEqual } from "node:crypto";
import { OrzoError } from "../../base/index.ts";
import { compareText, isDict, pythonStr } from "../../expression/index.ts";

export type Message = Record<string, unknown>;

/** Every value is signed with its whole path, so long paths would multiply the work. */
const MAX_PATH_LENGTH = 1024;
const CHUNK_LENGTH = 65_536;
const SHORT_ESCAPES: Record<string, string> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t" };

const sortedKeys = (dict: Message): string[] =>
  Object.keys(dict)
    .filter((key) => dict[key] !== undefined)
    .sort(compareText);

/** Python's `repr(text.encode())`. */
function bytesRepr(text: string): string {
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  const escaped = text.replace(/['\\]|[^ -~]+/g, (run) => {
    if (run === "'") return quote === "'" ? "\\'" : run;
    const spell = (byte: number) =>
      SHORT_ESCAPES[String.fromCharCode(byte)] ?? `\\x${byte.toString(16).padStart(2, "0")}`;
    return Array.from(Buffer.from(run), spell).join("");
  });
  return `b${quote}${escaped}${quote}`;
}

/** Within a list, Ceilometer signs each text as Python 3 prints bytes, and each dict in the order of its keys. */
function inList(value: unknown): string {
  if (typeof value === "string") return bytesRepr(value);
  if (Array.isArray(value)) return `[${value.map(inList).join(", ")}]`;
  if (!isDict(value)) return pythonStr(value);
  const entries = sortedKeys(value).map((key) => `${bytesRepr(key)}: ${inList(value[key])}`);
  return `{${entries.join(", ")}}`;
}

/** Whether no field's path is too long. */
export function isSignable(message: Message, prefixLength = 0): boolean {
  return Object.entries(message).every(([key, value]) => {
    const length = prefixLength + key.length;
    return length <= MAX_PATH_LENGTH && (!isDict(value) || isSignable(value, length + 1));
  });
}

/** Ceilometer's HMAC-SHA256 of all but the message's own signature. An empty secret gives an empty signature. */
export function signatureOf(message: Message, secret: string): string {
  if (secret === "") return "";
  const hmac = createHmac("sha256", secret);
  let pending = "";
  const add = (dict: Message, prefix: string) => {
    for (const key of sortedKeys(dict)) {
      const [path, value] = [prefix + key, dict[key]];
      if (path.length > MAX_PATH_LENGTH) {
        throw new OrzoError("invalid", `a field's path is over ${MAX_PATH_LENGTH} characters`);
      }
      if (isDict(value)) add(value, `${path}:`);
      else if (path !== "message_signature")
        pending += path + (Array.isArray(value) ? inList(value) : pythonStr(value));
      if (pending.length < CHUNK_LENGTH) continue;
      hmac.update(pending);
      pending = "";
    }
  };
  add(message, "");
  return hmac.update(pending).digest("hex");
}

/** With an empty secret, every message passes. */
export function hasValidSignature(message: Message, secret: string): boolean {
  if (secret === "") return true;
  if (typeof message.message_signature !== "string") return false;
  const [given, expected] = [Buffer.from(message.message_signature), Buffer.from(signatureOf(message, secret))];
  return given.length === expected.length && timingSafeEqual(given, expected);
}
