import { v5 as uuid5 } from "uuid";
import { OrzoError } from "../../base/index.ts";
import { canonicalUuid, isStorable } from "../text.ts";

/** Gnocchi's, so that a resource has the same id in both. */
const ID_NAMESPACE = "0a7a15ff-aa13-4ac2-897c-9bdf30ce175b";

const MAX_ID_LENGTH = 289;

function problemWith(originalId: string): string | undefined {
  if (originalId.includes("/")) return "'/' is not supported in resource id";
  if (originalId.length > MAX_ID_LENGTH) return `transformable resource id >${MAX_ID_LENGTH} max allowed characters`;
  if (originalId === "" || !isStorable(originalId)) return "a resource id must be Unicode text without NUL characters";
  return undefined;
}

/** A UUID stands for itself. Any other id is hashed with its creator, so each creator has their own. */
export function resourceIdFor(originalId: string, creator: string): string {
  const uuid = canonicalUuid(originalId);
  if (uuid !== null) return uuid;
  const problem = problemWith(originalId);
  if (problem) throw new OrzoError("invalid", problem, { field: ["id"] });
  return uuid5(`${originalId}\0${creator}`, ID_NAMESPACE);
}
