import type { Micros } from "../base/index.ts";
import type { Sample } from "./sample.ts";

/** What a transformer works with during one call. */
export interface TransformStep<State = unknown> {
  readonly now: Micros;
  /** What was left under this sample's key. Assign JSON to keep it, or undefined to forget it. */
  state: State | undefined;
  /** When `flush` is to be called for this state, if ever. */
  flushAt: Micros | null;
  /** Passes a sample on to the next transformer, or to the publishers. */
  emit(sample: Sample): void;
  /** Counts the sample as refused. `reason` is one of a few fixed phrases. */
  refuse(reason: string, detail?: string): void;
  /** As `refuse`, for a sample that is meant to give nothing. */
  skip(reason: string): void;
}

/**
 * One link of a sink's chain. It keeps nothing itself: the pipeline stores `step.state` in the transaction that stores
 * the results, and may repeat a call whose results it could not store. A call that throws drops its one sample.
 */
export interface Transformer<State = unknown> {
  /** It emits the very samples that it was given, which therefore keep their ids and signatures. */
  onlyDelays?: boolean;
  /** Samples with the same key share a state. Without a key, none is kept. */
  keyOf?(sample: Sample): string | null;
  transform(sample: Sample, step: TransformStep<State>): void;
  /** Gives up what the state holds back. The state is then forgotten. */
  flush?(state: State, step: TransformStep<State>): void;
}

export interface TransformerFactory {
  /** As a sink's `transformers` name it. */
  name: string;
  /** Throws on bad parameters; the `field` of an OrzoError points into them. It also serves to validate. */
  create(parameters: Record<string, unknown>): Transformer;
}
