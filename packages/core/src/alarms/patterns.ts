import { LRUCache } from "lru-cache";
import { compileGlob } from "../indexer/policies/matching.ts";

const globs = new LRUCache<string, ReturnType<typeof compileGlob>>({ max: 2000, memoMethod: compileGlob });

/** As Python's fnmatch has it. */
export const fitsPattern = (pattern: string, text: string): boolean =>
  /[*?[]/.test(pattern) ? globs.memo(pattern).matches(text) : pattern === text;
