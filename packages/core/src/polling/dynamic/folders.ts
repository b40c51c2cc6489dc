import type { Logger } from "../../base/index.ts";
import { WatchedFiles } from "../../files/index.ts";
import type { LoadError, PollsterSet, PollsterSource } from "../pollster-source.ts";
import { type LoadedFile, loadDefinitions, withoutDuplicates } from "./definition-file.ts";
import type { DynamicPollster } from "./pollster.ts";
import type { DynamicContext } from "./run.ts";

export interface FolderPollsters extends PollsterSet {
  /** `origin` is the file. */
  pollsters: readonly { pollster: DynamicPollster; origin: string }[];
}

/** The definitions in `pollsters.d` folders, loaded again when a file changes. */
export class DefinitionFolders implements PollsterSource {
  readonly #files: WatchedFiles<LoadedFile>;
  #current: FolderPollsters = { pollsters: [], errors: [] };

  constructor(
    folders: readonly string[],
    context: DynamicContext,
    private readonly log: Logger,
  ) {
    const load = (text: string, path: string, previous: LoadedFile | undefined) => {
      const file = loadDefinitions(text, path, context, previous);
      for (const error of file.errors) log.error({ file: path }, error);
      for (const warning of file.warnings) log.warn({ file: path }, warning);
      return file;
    };
    this.#files = new WatchedFiles(folders, load, log);
    this.#gather();
  }

  current(): FolderPollsters {
    return this.#current;
  }

  watch(onChange: () => void): void {
    this.#files.watch(() => {
      this.#gather();
      onChange();
    });
  }

  close(): void {
    this.#files.close();
  }

  #gather(): void {
    const { files } = this.#files;
    const errors: LoadError[] = files.flatMap(({ path, value, error }) =>
      (error ? [error] : (value?.errors ?? [])).map((message) => ({ origin: path, message })),
    );
    const all = files.flatMap(({ path, value }) => (value?.definitions ?? []).map((one) => ({ ...one, origin: path })));
    const pollsters = withoutDuplicates(all, ({ origin }, message) => {
      errors.push({ origin, message });
      if (!this.#current.errors.some((known) => known.message === message)) this.log.error({ file: origin }, message);
    });
    this.#current = { pollsters, errors };
  }
}
