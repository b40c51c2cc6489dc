import { type Stage, slices } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Intake, Sample } from "../../pipeline/index.ts";
import { describeSample } from "../../pipeline/sample.ts";
import { Forwarder, type Parcel } from "./forwarder.ts";

const SAMPLES_PER_OFFER = 10_000;

/** Holds polled samples in memory until the intake has taken them. When it is full, the oldest give way. */
export class PendingSamples {
  readonly #stage: Stage;
  readonly #forwarder: Forwarder;
  readonly #queue: Sample[][] = [];
  #count = 0;

  constructor(
    private readonly core: Pick<Core, "flow" | "log">,
    intake: Intake,
    private readonly limit: number,
  ) {
    this.#stage = core.flow.stage("polled samples");
    const send = (samples: readonly Sample[]) => intake.accept({ samples, events: [] });
    this.#forwarder = new Forwarder({ next: () => this.#next(), send }, this.#stage, core.log);
  }

  get count(): number {
    return this.#count;
  }

  get error(): string | null {
    return this.#forwarder.error;
  }

  /** One poll's samples always fit, so that the limit costs nothing while the intake keeps up. */
  add(samples: readonly Sample[]): void {
    this.#stage.received += samples.length;
    while (this.#count + samples.length > this.limit) {
      const oldest = this.#queue.shift();
      if (!oldest) break;
      this.#count -= oldest.length;
      this.#stage.refuse("too many samples were waiting", describeSample(oldest[0]), oldest.length);
    }
    this.#queue.push(...slices(samples, SAMPLES_PER_OFFER));
    this.#count += samples.length;
    this.#forwarder.wake();
  }

  async close(): Promise<void> {
    await this.#forwarder.close();
    if (this.#count === 0) return;
    this.#stage.refuse("the agent stopped", this.error ?? "The store did not answer", this.#count);
    this.core.log.error({ samples: this.#count, reason: this.error }, "Polled samples were lost at shutdown");
  }

  #next(): Parcel | undefined {
    let [parts, size] = [0, 0];
    while (parts < this.#queue.length && size + this.#queue[parts].length <= SAMPLES_PER_OFFER) {
      size += this.#queue[parts++].length;
    }
    if (parts === 0) return undefined;
    const remove = () => {
      this.#count -= size;
    };
    return { samples: this.#queue.splice(0, parts).flat(), remove };
  }
}
