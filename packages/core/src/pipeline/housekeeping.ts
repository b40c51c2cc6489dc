import { MINUTE, type Micros, SECOND } from "../base/index.ts";
import type { Core } from "../core.ts";
import { RepeatThinner } from "../indexer/resources/repeats.ts";
import type { Outbox } from "./outbox/outbox.ts";
import { expireReceipts } from "./receipts.ts";
import { INTAKE_STAGE } from "./routing.ts";
import { forgetOldStates } from "./transformer-states.ts";

/** Also the wait after a start: after a long stop, the redeliveries must come before their receipts expire. */
const INTERVAL: Micros = 10 * MINUTE;

/** How long one run may take. What is left is done in the next. */
const SLICE: Micros = SECOND / 2;

/** Deletes what the pipeline no longer needs. Every node may, since each step can be done twice. */
export class Housekeeping {
  readonly #thinner: RepeatThinner;
  #dueAt: Micros;

  constructor(
    private readonly core: Core,
    private readonly outbox: Outbox,
    private readonly redeliveryWindow: Micros,
  ) {
    this.#thinner = new RepeatThinner(core.database);
    this.#dueAt = core.uptime() + INTERVAL;
  }

  async run(): Promise<void> {
    const { database, clock, uptime, flow } = this.core;
    const start = uptime();
    if (start < this.#dueAt) return;
    for (let more = true; more; ) {
      if (uptime() - start > SLICE) return;
      const receiptsRemain = await expireReceipts(database, clock() - this.redeliveryWindow);
      more = (await this.#thinner.step(clock())) || receiptsRemain;
      await new Promise(setImmediate);
    }
    this.#dueAt = start + INTERVAL;
    const held = await forgetOldStates(database, clock());
    if (held > 0) flow.stage(INTAKE_STAGE).refuse("its transformer was removed", "Held back for over a week", held);
    await this.outbox.dropUnclaimed();
  }
}
