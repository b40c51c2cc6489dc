// Finds the services' files in /etc, in one of its folders, in a tree with a folder for each container, or in a flat copy.
import { type Dirent, existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { messageOf, OrzoError } from "@orzo/core";
import type { Plan, Verdict } from "./plan.ts";

const MAX_DEPTH = 8;
const MAX_ENTRIES = 100_000;

const SERVICE_FOLDER = /^(ceilometer|gnocchi|aodh)/i;
const TELLING_NAME =
  /^((ceilometer|gnocchi|aodh)\.conf(\.d)?|(meters|pollsters)\.d|(polling|(event_)?pipeline|event_definitions|gnocchi_resources)\.yaml)$/;

/** Where the services' own folders are, as their options name them. */
const USUAL_PLACE = /^\/etc\/(ceilometer|gnocchi|aodh)\//;

/** The files of the services, each of which gets a finding. */
export class Tree {
  readonly root: string;
  /** Those nearer the root come first. */
  readonly files: string[] = [];
  readonly #folders: string[] = [];
  readonly #settled = new Set<string>();

  constructor(
    folder: string,
    private readonly plan: Plan,
  ) {
    this.root = resolve(folder);
    if (!statSync(this.root, { throwIfNoEntry: false })?.isDirectory()) {
      throw new OrzoError(
        "not-found",
        `${folder} is not a folder; give the one that holds the configuration, such as /etc`,
      );
    }
    this.#walk();
  }

  /** Finds what an option names, although the folder may be a copy. `beside` is the file with that option. */
  locate(named: string, beside = join(this.root, "ceilometer.conf")): string | undefined {
    if (isAbsolute(named) && !USUAL_PLACE.test(named) && existsSync(named)) return named;
    const home = dirname(beside)
      .replace(/\.conf\.d$/, "")
      .replace(/\/(ceilometer|gnocchi|aodh)\/\1$/, "/$1");
    const namesakes = [...this.files, ...this.#folders].filter((path) => basename(path) === basename(named));
    const exact = resolve(home, named.replace(USUAL_PLACE, ""));
    const found = namesakes.find((path) => path === exact) ?? namesakes[0];
    return found ?? (isAbsolute(named) && existsSync(named) ? named : undefined);
  }

  /** Marks a file as dealt with. One whose options have findings of their own needs no verdict. */
  settle(file: string, verdict?: Verdict, note = ""): void {
    this.#settled.add(file);
    if (verdict) this.plan.findings.push({ verdict, file, note });
  }

  get unsettled(): string[] {
    return this.files.filter((file) => !this.#settled.has(file));
  }

  #walk(): void {
    const queue = [{ folder: this.root, depth: 0, inside: SERVICE_FOLDER.test(basename(this.root)) }];
    const seen = new Set<string>();
    let count = 0;
    for (const { folder, depth, inside } of queue) {
      const entries = this.#list(folder, seen, inside || depth === 0);
      count += entries.length;
      if (count > MAX_ENTRIES) {
        throw new OrzoError(
          "too-large",
          `${this.root} holds over 100,000 files; give a folder nearer to the configuration`,
        );
      }
      const holds = inside || entries.some(({ name }) => TELLING_NAME.test(name));
      if (holds) this.#folders.push(folder);
      for (const entry of entries) {
        const path = join(folder, entry.name);
        const isOwn = inside || SERVICE_FOLDER.test(entry.name) || (holds && entry.name.endsWith(".d"));
        const kind = entry.isSymbolicLink() && (holds || isOwn) ? targetOf(path) : entry;
        if (kind?.isDirectory()) {
          if (depth < MAX_DEPTH) queue.push({ folder: path, depth: depth + 1, inside: isOwn });
          else if (isOwn) this.settle(path, "lost", `Not searched: it is over ${MAX_DEPTH} folders deep`);
        } else if (holds && kind?.isFile()) this.files.push(path);
        else if (holds) this.settle(path, "lost", "Not read: it is neither a file nor a link to one");
      }
    }
  }

  /** Nothing for a folder that a link has led to before. Hidden names are those of editors, git and Kubernetes. */
  #list(folder: string, seen: Set<string>, matters: boolean): Dirent[] {
    try {
      const real = realpathSync(folder);
      if (seen.has(real)) return [];
      seen.add(real);
      const entries = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !name.startsWith("."));
      return entries.sort((one, other) => (one.name < other.name ? -1 : 1));
    } catch (error) {
      if (matters) this.settle(folder, "broken", messageOf(error));
      return [];
    }
  }
}

function targetOf(link: string) {
  try {
    return statSync(link);
  } catch {
    return undefined;
  }
}
