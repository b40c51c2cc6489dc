import { type Flow, messageOf, OrzoError, type Stage } from "../base/index.ts";
import type { Batch, Intake } from "./intake.ts";
import { describeSample, type Sample } from "./sample.ts";

export interface Publisher {
  name: string;
  /** Resolves once each sample is either delivered or counted as refused in the publisher's own stage. */
  publish(samples: readonly Sample[]): Promise<void>;
}

function faultOf(sample: Sample): string | null {
  if (!sample.name || !sample.resource_id) return "no meter or resource";
  if (!Number.isFinite(sample.volume)) return "volume is not a finite number";
  return Number.isSafeInteger(sample.timestamp) && sample.timestamp >= 0 ? null : "timestamp is out of range";
}

/** Takes samples from every source to every publisher. */
export class Pipeline implements Intake {
  readonly #stage: Stage;

  constructor(
    flow: Flow,
    private readonly publishers: readonly Publisher[],
  ) {
    this.#stage = flow.stage("pipeline");
  }

  async accept({ samples }: Batch): Promise<void> {
    this.#stage.received += samples.length;
    const sound = samples.filter((sample) => {
      const fault = faultOf(sample);
      if (fault) this.#stage.refuse(fault, describeSample(sample));
      return !fault;
    });
    if (sound.length === 0) return;
    this.#stage.passed += sound.length;

    await Promise.all(
      this.publishers.map((publisher) =>
        publisher.publish(sound).catch((error) => {
          if (error instanceof OrzoError && error.retryAfterSeconds !== undefined) throw error;
          this.#stage.refuse("a publisher failed", `${publisher.name}: ${messageOf(error)}`, sound.length);
        }),
      ),
    );
  }
}
