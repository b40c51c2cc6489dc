import { dirname } from "node:path";
import type { Sealer } from "../../access/sealer.ts";
import { type Micros, messageOf, OrzoError } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { WatchedFiles } from "../../files/index.ts";
import { compileRoutes, type Route, type RouteParts } from "./routes.ts";
import { maskSecrets } from "./secrets.ts";
import { FILE_NAMES, type PipelineKind, SHIPPED_PIPELINES } from "./shipped.ts";

export interface InForce {
  origin: "file" | "saved" | "shipped";
  /** With its secrets, unless this node lacks their key. */
  text: string;
  /** Null if no version has loaded on this node. */
  routes: Route[] | null;
  /** Why the latest version is not in force. */
  error: string | null;
  /** Of the saved text; 0 if none ever was. */
  version: number;
  savedBy: string | null;
  savedAt: Micros | null;
}

const UNSAVED = { version: 0, savedBy: null, savedAt: null };

/** One kind's pipelines: from its file, or else as saved in the indexer, or else as shipped. */
export class Configuration {
  readonly #file: WatchedFiles<{ text: string; routes: Route[] }> | undefined;
  #inForce: InForce = { ...UNSAVED, origin: "shipped", text: "", routes: null, error: null, version: -1 };
  /** The saved version whose secrets this node cannot open. It is tried again, since the key may be copied in. */
  #locked: number | undefined;

  constructor(
    private readonly core: Core,
    readonly kind: PipelineKind,
    readonly path: string | undefined,
    private readonly parts: RouteParts,
    private readonly sealer: Sealer,
  ) {
    if (!path) return;
    const load = (text: string) => ({
      text,
      routes: compileRoutes({ kind, text, name: path, folder: dirname(path) }, parts),
    });
    this.#file = new WatchedFiles([path], load, core.log);
    this.#takeFile(this.#file);
    // To start with other pipelines than those that were asked for would send data astray.
    if (this.#inForce.error) throw new OrzoError("invalid", this.#inForce.error);
  }

  get inForce(): InForce {
    return this.#inForce;
  }

  /** For a text that is not from a file. */
  compile(text: string): Route[] {
    return compileRoutes({ kind: this.kind, text, name: FILE_NAMES[this.kind], folder: null }, this.parts);
  }

  /** The columns in which the indexer keeps a text. */
  toSaved(text: string): { content: string; sealed: string | null } {
    const content = maskSecrets(text);
    return { content, sealed: content === text ? null : this.sealer.seal(text, this.#purpose) };
  }

  async refresh(): Promise<void> {
    if (!this.#file) return this.#takeSaved();
    // A broken version is tried again only when it changes.
    if (this.#file.refresh()) this.#takeFile(this.#file);
  }

  #takeFile({ files: [file] }: WatchedFiles<{ text: string; routes: Route[] }>): void {
    const error = file ? file.error : `${this.path}: There is no such file`;
    if (!file && this.#inForce.routes)
      this.core.log.error({ file: this.path }, `${error}; its last version stays in force`);
    this.#inForce = { ...this.#inForce, ...UNSAVED, ...file?.value, origin: "file", error };
  }

  get #purpose(): string {
    return `pipelines of ${this.kind}`;
  }

  async #takeSaved(): Promise<void> {
    const { kind } = this;
    const known = () => this.#inForce.version - (this.#locked === this.#inForce.version ? 1 : 0);
    const saved = await this.core.database.queries.savedPipeline.findFirst({
      where: { kind, version: { gt: known() } },
    });
    if ((saved?.version ?? 0) <= known()) return;
    const record = saved ? { version: saved.version, savedBy: saved.savedBy, savedAt: Number(saved.savedAt) } : UNSAVED;
    const latest = { ...record, origin: saved?.content ? "saved" : "shipped" } as const;
    let text = saved?.content || SHIPPED_PIPELINES[kind];
    try {
      this.#locked = latest.version;
      if (saved?.sealed) text = this.sealer.open(saved.sealed, this.#purpose);
      this.#locked = undefined;
      this.#inForce = { ...latest, text, routes: this.compile(text), error: null };
    } catch (thrown) {
      // As when this node lacks the key, or a plugin.
      const error = messageOf(thrown);
      if (error !== this.#inForce.error) this.core.log.error({ pipelines: kind, version: latest.version }, error);
      this.#inForce = { ...latest, text, routes: this.#inForce.routes, error };
    }
  }
}
