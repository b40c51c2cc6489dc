import type { AttributeValue } from "./attributes.ts";

/** The attributes in which Ceilometer's resource types keep a name for people, best first. Some name it together. */
const NAMINGS = [["display_name"], ["name"], ["host_name", "device_name"], ["host_name"]];

const SEPARATOR = ": ";

export function displayNameOf(attributes: Record<string, AttributeValue>): string | null {
  const naming = NAMINGS.find((keys) => keys.every((key) => attributes[key] !== undefined));
  return naming?.map((key) => attributes[key]).join(SEPARATOR) ?? null;
}
