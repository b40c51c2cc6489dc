export { compareWithGnocchi } from "./compare.ts";
export { copyFromGnocchi } from "./copy.ts";
export type { Comparison, CopyReport, Findings, Tally } from "./job.ts";
export { Gnocchi } from "./source/gnocchi.ts";
export type { SignIn } from "./source/requests.ts";
