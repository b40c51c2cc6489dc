export { backUp } from "./backup.ts";
export type { CopyResult } from "./copy.ts";
export { type ExpiryRules, expire, previewExpiry } from "./expiry.ts";
export { migrateStorage } from "./migrate-storage.ts";
export type { OnProgress } from "./progress.ts";
export { forgetDamage, repair } from "./repair.ts";
export { restore } from "./restore.ts";
export { isClean, type Loss, type Verdict, verify } from "./verify.ts";
