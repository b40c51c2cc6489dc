import type { Caller, Micros } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { ResourceFilter } from "../indexer/index.ts";
import type { ActionRules } from "./actions/index.ts";

/** Rules spell searches and fields as the v1 API does, which only its adapter knows. */
interface SearchSpelling {
  /** Of a JSON tree or filter text. Throws `invalid`. */
  filterOf(search: unknown, caller: Caller, now: Micros): ResourceFilter;
  fieldOf(name: string): string;
}

/** What the operations on alarms work on. */
export interface AlarmSite {
  core: Core;
  actions: ActionRules;
  spelling: SearchSpelling;
  /** How many alarms each may have, unless a project has a quota of its own; -1 for any number. */
  quotas: { project: number; user: number };
  /** How much further back than its periods a rule looks, for measures that arrive late. */
  ingestionLag: Micros;
}
