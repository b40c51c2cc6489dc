import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { type Logger, messageOf } from "../base/index.ts";
import { readTextFile } from "./text.ts";

export interface DefinitionFile<Value> {
  path: string;
  /** From the last version that loaded, if one ever did. */
  value: Value | undefined;
  /** Why the present version did not load. */
  error: string | null;
}

const CHECK_EVERY_MS = 2000;

/** A path that is not there gives no files, since it may be made later. */
function filesAt(path: string): string[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats ? [path] : [];
  const names = readdirSync(path).filter((name) => /^[^.].*\.ya?ml$/i.test(name));
  return names.sort().map((name) => join(path, name));
}

function versionOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return `${stats?.ino} ${stats?.size} ${stats?.ctimeMs}`;
}

/**
 * YAML files, and folders of them, that are loaded again when they change. A file that breaks keeps its last good
 * version. It polls, because file events miss network file systems and swapped symbolic links.
 */
export class WatchedFiles<Value> {
  #files = new Map<string, DefinitionFile<Value> & { version: string }>();
  #timer: NodeJS.Timeout | undefined;

  /** `load` throws to refuse a file. */
  constructor(
    private readonly paths: readonly string[],
    private readonly load: (text: string, path: string, previous: Value | undefined) => Value,
    private readonly log: Logger,
  ) {
    this.refresh();
  }

  get files(): DefinitionFile<Value>[] {
    return [...this.#files.values()];
  }

  watch(onChange: () => void): void {
    this.#timer = setInterval(() => this.refresh() && onChange(), CHECK_EVERY_MS).unref();
  }

  close(): void {
    clearInterval(this.#timer);
  }

  /** Returns whether anything changed. */
  refresh(): boolean {
    const before = this.#files;
    this.#files = new Map(this.paths.flatMap((path) => this.#filesAt(path)).map((file) => [file.path, file]));
    return this.#files.size !== before.size || [...this.#files].some(([path, file]) => before.get(path) !== file);
  }

  #filesAt(path: string) {
    try {
      return filesAt(path).map((file) => this.#read(file, versionOf(file)));
    } catch (error) {
      // What a folder held stays in force while it can't be listed.
      const held = [...this.#files.values()].filter((file) => file.path.startsWith(join(path, "/")));
      return [...held, this.#read(path, messageOf(error))];
    }
  }

  #read(path: string, version: string) {
    const known = this.#files.get(path);
    if (known?.version === version) return known;
    try {
      const text = readTextFile(path, (message) => this.log.warn({ file: path }, message));
      return { path, version, value: this.load(text, path, known?.value), error: null };
    } catch (error) {
      this.log.error({ file: path }, messageOf(error));
      return { path, version, value: known?.value, error: messageOf(error) };
    }
  }
}
