import { variableOf } from "../config/load.ts";
import { type Settings, settingsSchema } from "../config/schema.ts";

export type Verdict = "carried" | "needless" | "lost" | "broken";

/** What becomes of one option, or of a file if there is no `line`. It never holds an option's value. */
export interface Finding {
  verdict: Verdict;
  file: string;
  line?: number;
  option?: string;
  note: string;
}

export type Key = keyof Settings;
export type Value = string | string[];

/** What an operator needs to move: Orzo's settings, what became of the old ones, and what is left to do. */
export class Plan {
  readonly findings: Finding[] = [];
  readonly steps: string[] = [];
  /** For orzo.yaml. */
  readonly settings = new Map<Key, Value>();
  /** For variables: secrets, and settings that Orzo refuses without them. */
  readonly withheld = new Map<Key, Value>();
  /** For comments: stores that have yet to be made. */
  readonly suggested = new Map<Key, string>();

  get(key: Key): Value | undefined {
    return this.settings.get(key) ?? this.withheld.get(key);
  }

  /** Returns why the value was not taken, if it wasn't. */
  set(key: Key, value: Value, { secret = false } = {}): string | undefined {
    if (String(value).includes("\ufffd")) return "It is not in UTF-8";
    const { error } = settingsSchema.shape[key].safeParse(value);
    if (error) return `${key} ${error.issues[0].message}`;
    const earlier = this.get(key);
    if (earlier === undefined) (secret ? this.withheld : this.settings).set(key, value);
    else if (String(earlier) !== String(value)) return `Orzo has one ${key}, which another option has set otherwise`;
  }

  withhold(key: Key): void {
    const value = this.settings.get(key);
    if (value !== undefined) this.withheld.set(key, value);
    this.settings.delete(key);
  }

  /** As the operator will write it. */
  nameOf(key: Key): string {
    return this.withheld.has(key) ? `the variable ${variableOf(key)}` : key;
  }
}
