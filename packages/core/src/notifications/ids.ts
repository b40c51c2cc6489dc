import { hash } from "node:crypto";

/** The same for the same text, in the shape of a UUID, which is what other systems expect of a message's id. */
export function uuidOf(text: string): string {
  const hex = hash("sha1", text);
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-8${hex.slice(12, 15)}-8${hex.slice(15, 18)}-${hex.slice(18, 30)}`;
}
