import { type Flow, type Micros, messageOf, type Stage } from "../base/index.ts";
import { canonicalUuid } from "../indexer/text.ts";
import { digestOf } from "../samples/stored.ts";
import { faultOfSample } from "./faults.ts";
import { describeSample, type Sample } from "./sample.ts";
import type { Transformer, TransformStep } from "./transformer.ts";
import type { DueState, Slot, TransformerStates } from "./transformer-states.ts";

/** A transformer in its place in a pipeline. */
export interface Link {
  name: string;
  /** Under which its states are kept. It outlasts a change of its own parameters. */
  key: string;
  stage: string;
  transformer: Transformer;
}

export interface ChainWork {
  states: TransformerStates;
  due: readonly DueState[];
  flow: Flow;
  now: Micros;
}

const FAILED = "the transformer failed on it";

class LinkRun {
  readonly emitted: Sample[] = [];

  constructor(
    private readonly link: Link,
    private readonly stage: Stage,
    private readonly now: Micros,
  ) {}

  /** Calls the transformer, for a sample or else to flush. */
  call(slot: Slot, input: Sample | null, work: (step: TransformStep) => void): void {
    const about = () => (input ? describeSample(input) : "what was held back");
    const made: Sample[] = [];
    const step: TransformStep = {
      now: this.now,
      state: slot.state,
      flushAt: slot.flushAt,
      emit: (sample) => void made.push(sample),
      refuse: (reason, detail) => this.stage.refuse(reason, detail ? `${about()}: ${detail}` : about()),
      skip: (reason) => this.stage.skip(reason, about()),
    };
    try {
      work(step);
    } catch (error) {
      step.refuse(FAILED, messageOf(error));
    }
    slot.state = step.state;
    slot.flushAt = step.state === undefined ? null : step.flushAt;
    for (const [index, sample] of made.entries()) {
      const fault = faultOfSample(sample);
      if (fault) step.refuse(`the result's ${fault}`, `${sample.name} = ${sample.volume}`);
      else if (sample === input || this.link.transformer.onlyDelays) this.emitted.push(sample);
      else this.emitted.push(this.#derived(sample, input, index));
    }
  }

  /** A new sample gets an id of its own, which is the same whenever it is made of the same. */
  #derived(sample: Sample, input: Sample | null, index: number): Sample {
    const parent = sample.message_id ?? input?.message_id ?? `${describeSample(sample)} ${sample.timestamp}`;
    const id = canonicalUuid(digestOf(`${this.link.key} ${index} ${parent}`)) as string;
    return { ...sample, message_id: id, message_signature: undefined };
  }
}

async function runLink(link: Link, samples: readonly Sample[], { states, due, flow, now }: ChainWork) {
  const { transformer } = link;
  const stage = flow.stage(link.stage);
  const run = new LinkRun(link, stage, now);
  const keyed = samples.flatMap((sample) => {
    try {
      const key = transformer.keyOf?.(sample) ?? null;
      return { sample, id: key === null ? null : digestOf(`${link.key} ${key}`) };
    } catch (error) {
      stage.refuse(FAILED, `${describeSample(sample)}: ${messageOf(error)}`);
      return [];
    }
  });
  const dueIds = due.filter((state) => state.link === link.key).map(({ id }) => id);
  await states.load(link.key, [...dueIds, ...keyed.flatMap(({ id }) => id ?? [])]);

  for (const slot of dueIds.map((id) => states.slot(id))) {
    // Another node may have flushed it since it was found due.
    if (slot.flushAt === null || slot.flushAt > now) continue;
    run.call(slot, null, (step) => transformer.flush?.(slot.state, step));
    Object.assign(slot, { state: undefined, flushAt: null });
  }
  for (const { sample, id } of keyed) {
    const slot = id === null ? { state: undefined, flushAt: null } : states.slot(id);
    run.call(slot, sample, (step) => transformer.transform(sample, step));
  }
  stage.received += samples.length;
  stage.passed += run.emitted.length;
  return run.emitted;
}

/** What comes out of a sink's transformers. It changes only `work`, so it can be done again or as a trial. */
export async function runChain(links: readonly Link[], samples: Sample[], work: ChainWork): Promise<Sample[]> {
  let passing = samples;
  for (const link of links) {
    passing = await runLink(
      link,
      passing.toSorted((a, b) => a.timestamp - b.timestamp),
      work,
    );
  }
  return passing;
}
