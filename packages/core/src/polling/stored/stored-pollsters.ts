import { createHash } from "node:crypto";
import type { Sealer } from "../../access/sealer.ts";
import { SECOND } from "../../base/index.ts";
import { Pulse } from "../../cluster/pulse.ts";
import type { Core } from "../../core.ts";
import { DefinitionFolders, type FolderPollsters } from "../dynamic/folders.ts";
import type { DynamicContext } from "../dynamic/run.ts";
import { NO_ORDERS, type Orders } from "./orders.ts";
import { maskedDefinitionIn } from "./rows.ts";
import { OrderedPollsters } from "./source.ts";

const REFRESH_INTERVAL = 2 * SECOND;
const SILENT = { debug() {}, info() {}, warn() {}, error() {} };

/** A node's picture of the stored definitions and controls, which it keeps up to date. */
export class StoredPollsters {
  /** For this node's agent. */
  readonly source: OrderedPollsters;
  readonly #pulse: Pulse;
  #orders = NO_ORDERS;
  #isFailing = false;

  constructor(
    readonly core: Core,
    readonly context: DynamicContext,
    readonly sealer: Sealer,
    private readonly folders: readonly string[],
  ) {
    this.source = new OrderedPollsters(context, core.log, sealer);
    this.#pulse = new Pulse(core.uptime, REFRESH_INTERVAL, () => this.#refresh());
  }

  /** Resolves after the first reading. */
  start = (): Promise<void> => this.#pulse.start();
  stop = (): Promise<void> => this.#pulse.stop();
  /** After a change made on this node. */
  refresh = (): Promise<void> => this.#pulse.beatAnew();

  /** This node's `pollsters.d`, as it is now. */
  inFiles(): FolderPollsters["pollsters"] {
    return new DefinitionFolders(this.folders, this.context, SILENT).current().pollsters;
  }

  /** Nothing if the agent has `tag` already. Secrets stay on the nodes, since agents' credentials are on many hosts. */
  ordersFor(namespaces: readonly string[], tag: string | undefined): Orders | undefined {
    if (tag === undefined || tag === this.#orders.tag || this.#orders === NO_ORDERS) return undefined;
    const definitions = this.#orders.definitions.filter(
      (row) =>
        !row.sealed && (maskedDefinitionIn(row).namespaces ?? ["central"]).some((one) => namespaces.includes(one)),
    );
    return { ...this.#orders, definitions };
  }

  /** While the indexer is away, the picture stays as it was. */
  async #refresh(): Promise<void> {
    try {
      this.#orders = await this.#read();
      this.source.apply(this.#orders);
      this.#isFailing = false;
    } catch (err) {
      if (!this.#isFailing) this.core.log.warn({ err }, "Could not read the stored pollsters");
      this.#isFailing = true;
    }
  }

  async #read(): Promise<Orders> {
    const { storedPollster, pollsterControl } = this.core.database.queries;
    const orderBy = { name: "asc" } as const;
    const revisions = await storedPollster.findMany({ select: { revision: true }, orderBy });
    const controls = (await pollsterControl.findMany({ orderBy })).map(({ name, paused, runAskedAt }) => ({
      name,
      paused,
      runAskedAt: runAskedAt === null ? null : Number(runAskedAt),
    }));
    const tag = createHash("sha256")
      .update(JSON.stringify([revisions, controls]))
      .digest("base64url");
    if (tag === this.#orders.tag) return this.#orders;
    const select = { name: true, revision: true, definition: true, sealed: true };
    return { tag, controls, definitions: await storedPollster.findMany({ select, orderBy }) };
  }
}
