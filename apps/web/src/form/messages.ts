import type { z } from "zod";

/** Words for the commonest faults, where the schema has none of its own. Zod's are written for programmers. */
export const plainMessage: z.core.$ZodErrorMap = (issue) => {
  if (issue.code === "too_small" && issue.origin === "string") {
    return issue.minimum === 1 ? "must not be empty" : `must have at least ${issue.minimum} characters`;
  }
  if (issue.code === "too_big" && issue.origin === "string") return `must have at most ${issue.maximum} characters`;
  if (issue.code === "too_small" && typeof issue.input === "number" && issue.inclusive) {
    return `must be at least ${issue.minimum.toLocaleString("en")}`;
  }
  if (issue.code === "too_big" && typeof issue.input === "number" && issue.inclusive) {
    return `must be at most ${issue.maximum.toLocaleString("en")}`;
  }
  if (issue.code !== "invalid_type") return undefined;
  if (issue.input === undefined || issue.input === null) return "must be given";
  return { int: "must be a whole number", number: "must be a number" }[issue.expected as string];
};
