import type { Role } from "@orzo/core/base/caller";

/** From the least to the most that is allowed. */
export const ROLE_SUMMARIES: Record<Role, string> = {
  reader: "Reads what its project created or owns.",
  member: "Reads its project's data, and changes what the project created.",
  service: "Reads and writes every project's data, as a collector does.",
  admin: "Does everything, in every project.",
};
