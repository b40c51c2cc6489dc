// The options of a gnocchi:// URL.
import { z } from "zod";
import { entryOf, type Logger, messageOf, OrzoError, parseInput } from "../../base/index.ts";
import { WatchedFiles } from "../../files/index.ts";
import { shortText } from "../../indexer/index.ts";
import { ResourceDefinitions, type ResourceMapping } from "./definitions.ts";

export interface StoreTarget {
  /** As they are now. */
  definitions(): ResourceDefinitions;
  /** In place of the definitions' policies. */
  policy: string | undefined;
  /** The ids of the project whose samples are left out. */
  filteredProjects(): Promise<readonly string[]>;
}

export interface StoreOptions {
  mappings?: readonly ResourceMapping[];
  /** For URLs that name none. Unset: the shipped definitions. */
  resourcesFile?: string;
  /** The ids of the projects of that name, in that domain. */
  findProjects?(name: string, domain: string): Promise<string[]>;
}

const optionsSchema = z.object({
  archive_policy: shortText.min(1).optional(),
  filter_project: z.string().optional(),
  filter_domain: z.string().default("Default"),
  enable_filter_project: z.stringbool().default(true),
});

const LOOK_UP_AGAIN_MS = 60_000;

export class StoreTargets {
  readonly #files = new Map<string, { watched: WatchedFiles<ResourceDefinitions>; lastGood: ResourceDefinitions }>();
  #shipped: ResourceDefinitions | undefined;

  constructor(
    private readonly options: StoreOptions,
    private readonly log: Logger,
  ) {}

  /** Throws if the options or the file are faulty. */
  open(given: Record<string, string>, file = this.options.resourcesFile): StoreTarget {
    const { archive_policy, filter_project, filter_domain, enable_filter_project } = parseInput(optionsSchema, given);
    const loaded = file ? entryOf(this.#files, file, () => this.#load(file)) : undefined;
    const isFiltered = filter_project && enable_filter_project;
    return {
      definitions: () => loaded?.lastGood ?? this.#shippedDefinitions,
      policy: archive_policy,
      filteredProjects: isFiltered ? this.#lookUp(filter_project, filter_domain) : async () => [],
    };
  }

  refresh(): void {
    for (const file of this.#files.values()) {
      if (file.watched.refresh()) file.lastGood = file.watched.files[0]?.value ?? file.lastGood;
    }
  }

  /** Why files are not in force as they are now. */
  get errors(): string[] {
    return [...this.#files].flatMap(([path, { watched }]) =>
      watched.files.length === 0 ? `${path}: There is no such file` : (watched.files[0].error ?? []),
    );
  }

  get #shippedDefinitions(): ResourceDefinitions {
    this.#shipped ??= ResourceDefinitions.shipped(this.options.mappings ?? []);
    return this.#shipped;
  }

  #load(path: string) {
    const parse = (text: string) => ResourceDefinitions.parse(text, path, this.options.mappings ?? []);
    const watched = new WatchedFiles([path], parse, this.log);
    const [file] = watched.files;
    if (!file?.value) throw new OrzoError("invalid", file?.error ?? `${path}: There is no such file`);
    return { watched, lastGood: file.value };
  }

  /** The name may be an id itself. While Keystone does not answer, samples are stored rather than held up. */
  #lookUp(name: string, domain: string): StoreTarget["filteredProjects"] {
    let ids: Promise<string[]> | undefined;
    const find = async () => {
      const found = await this.options.findProjects?.(name, domain).catch((error) => {
        this.log.warn({ project: name }, `Cannot look up filter_project: ${messageOf(error)}`);
        setTimeout(() => void find().then((again) => (ids = Promise.resolve(again))), LOOK_UP_AGAIN_MS).unref();
      });
      return [name, ...(found ?? [])];
    };
    return () => (ids ??= find());
  }
}
