// One service's options, with oslo.config's rules for which assignment counts and what it stands for.
import { basename, dirname, join } from "node:path";
import { groupBy, messageOf } from "@orzo/core";
import { readTextFile } from "@orzo/core/files";
import { type Entry, parseIni } from "./ini.ts";
import type { Key, Plan, Value, Verdict } from "./plan.ts";
import type { Tree } from "./tree.ts";

export type ServiceName = "ceilometer" | "gnocchi" | "aodh";

export interface Option {
  /** The last of `values`. */
  value: string;
  values: string[];
  /** Whether a secret stands in it. */
  secret: boolean;
  entries: Entry[];
}

const SECRET_NAME = /passw|secret|token$|_key(_id)?$/;
const CREDENTIALS_IN_URL = /:\/\/[^/\s]\S*@/;
const REFERENCE = /\\\$|\$\$|\$([_a-z][.\w]*)|\$\{([_a-z][.\w]*)\}/gi;

/** Bounds what references to references can grow to. */
const MAX_REFERENCES = 100;

export const idOf = ({ section, name }: Entry): string => `${section}.${name}`;

export const isTrue = (option?: Option): boolean => /^(true|yes|on|1)$/i.test(option?.value ?? "");

/** A stray line, such as half of a key, must not be shown as if it were a name. */
export const labelOf = ({ section, name }: Entry): string =>
  `[${section}] ${/^[a-z][a-z\d_.-]{0,63}$/.test(name) ? name : "(not a name in lower case)"}`;

/** The files that one daemon reads, in its order: `NAME.conf`, then those in `NAME.conf.d`. */
function daemonsIn(tree: Tree, service: ServiceName): string[][] {
  const main = `${service}.conf`;
  const isDropIn = (file: string) =>
    file.endsWith(".conf") && [`${main}.d`, "conf.d"].includes(basename(dirname(file)));
  const mainOf = (file: string) => (isDropIn(file) ? join(dirname(dirname(file)), main) : file);
  const belongs = (file: string) =>
    basename(mainOf(file)) === main && (basename(dirname(file)) !== "conf.d" || tree.files.includes(mainOf(file)));
  return [...groupBy(tree.unsettled.filter(belongs), mainOf).values()];
}

export class Service {
  /** A deployment with a folder for each container has several. */
  readonly #daemons: Map<string, Entry[]>[];
  readonly #open: Set<Entry>;

  constructor(
    readonly name: ServiceName,
    readonly tree: Tree,
    readonly plan: Plan,
  ) {
    const daemons = daemonsIn(tree, name).map((files) => files.flatMap((file) => this.#read(file)));
    this.#daemons = daemons.map((entries) => groupBy(entries, idOf));
    this.#open = new Set(daemons.flat());
  }

  get isPresent(): boolean {
    return this.#daemons.length > 0;
  }

  /** The entries that have no finding yet. */
  get open(): Entry[] {
    return [...this.#open];
  }

  /**
   * `ids` are `section.name`, the current one first and then the deprecated ones. Assignments that don't count get their
   * findings here, and the caller gives one to the rest. An empty value counts as none, unless `keepEmpty`.
   */
  find(ids: readonly string[], { multi = false, keepEmpty = false } = {}): Option | undefined {
    let found: Option | undefined;
    for (const daemon of this.#daemons) {
      const all = ids.flatMap((id) => daemon.get(id) ?? []);
      if (all.length === 0) continue;
      const entries = multi ? all : [winnerOf(all, ids)];
      this.judge(
        { entries: multi ? [] : all.filter((entry) => entry !== entries[0]) },
        "needless",
        "Another assignment overrides it",
      );
      const option = expand(entries, daemon);
      if (!option)
        this.judge({ entries }, "lost", "A $ in it names no option that these files set; write $$ for a dollar sign");
      else if (!keepEmpty && option.values.join("") === "") this.judge(option, "needless", "It is empty");
      else if (!found) found = option;
      else if (found.values.join("\n") === option.values.join("\n")) found.entries.push(...entries);
      else
        this.judge(
          option,
          "lost",
          "Another copy of this file has another value, which counts; give such nodes their own",
        );
    }
    return found;
  }

  /** An entry keeps the first finding that it gets. */
  judge(option: Pick<Option, "entries"> | undefined, verdict: Verdict, note: string): void {
    for (const entry of option?.entries ?? []) {
      if (!this.#open.delete(entry)) continue;
      this.plan.findings.push({ verdict, file: entry.file, line: entry.line, option: labelOf(entry), note });
    }
  }

  /** Gives a setting the option's value, or `value`. Returns whether Orzo takes it. */
  carry(option: Option | undefined, key: Key, value?: Value): boolean {
    if (!option) return false;
    const given = value ?? option.value;
    const secret = given !== "" && (option.secret || CREDENTIALS_IN_URL.test(String(given)));
    const refusal = this.plan.set(key, given, { secret });
    this.judge(option, refusal ? "lost" : "carried", refusal ?? `As ${this.plan.nameOf(key)}`);
    return !refusal;
  }

  /** For an option that names a file, without which Orzo would not start. */
  carryFile(option: Option | undefined, key: Key): void {
    if (!option) return;
    const path = this.tree.locate(option.value, option.entries[0].file);
    if (!path || !isReadable(path)) {
      this.judge(option, "lost", "The file that it names can't be read; copy that into this folder, and check again");
    } else if (this.carry({ ...option, secret: false }, key, path)) {
      this.tree.settle(path, "carried", `As ${key}`);
    }
  }

  #read(file: string): Entry[] {
    try {
      const entries = parseIni(
        readTextFile(file, (guess) => this.plan.steps.push(guess)),
        file,
      );
      this.tree.settle(file, entries.length === 0 ? "needless" : undefined, "It sets nothing");
      return entries;
    } catch (error) {
      this.tree.settle(file, "broken", messageOf(error));
      return [];
    }
  }
}

function isReadable(path: string): boolean {
  try {
    readTextFile(path);
    return true;
  } catch {
    return false;
  }
}

/** The last file wins; in it the current name, and of that the last line. */
function winnerOf(entries: Entry[], ids: readonly string[]): Entry {
  // NAME.conf sorts before NAME.conf.d/…, but after conf.d/….
  const rank = ({ file }: Entry) => `${dirname(file).endsWith("conf.d") ? 1 : 0}${file}`;
  const last = entries.map(rank).sort().at(-1);
  const inLast = entries.filter((entry) => rank(entry) === last);
  const id = ids.find((known) => inLast.some((entry) => idOf(entry) === known));
  return inLast.findLast((entry) => idOf(entry) === id) as Entry;
}

/** Replaces `$name`, `${name}` and `${section.name}`. Undefined if one can't be followed. */
function expand(entries: Entry[], daemon: Map<string, Entry[]>): Option | undefined {
  let [secret, followed] = [false, 0];
  function expanded({ section, name, value }: Entry): string {
    secret ||= SECRET_NAME.test(name);
    return value.replace(REFERENCE, (_reference, bare, braced) => {
      const wanted: string | undefined = bare ?? braced;
      if (wanted === undefined) return "$";
      const ids = wanted.includes(".") ? [wanted] : [`${section}.${wanted}`, `DEFAULT.${wanted}`];
      const target = ids.map((id) => daemon.get(id)?.at(-1)).find(Boolean);
      followed += target && target.value.length <= 4096 ? 1 : Infinity;
      return target && followed <= MAX_REFERENCES ? expanded(target) : "";
    });
  }
  const values = entries.map(expanded);
  return followed > MAX_REFERENCES ? undefined : { value: values[values.length - 1], values, secret, entries };
}
