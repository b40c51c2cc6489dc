export * from "./schemas.ts";
export { readUsage, usageChoices } from "./usage.ts";
