// Holds a plugin's parts to their types while they run, so that a mistake costs one sample and not the pipeline.
import { toJson } from "../expression/index.ts";
import type { NotificationHandler } from "../notifications/notification.ts";
import type { PublisherFactory } from "../pipeline/publisher.ts";
import type { Sample } from "../pipeline/sample.ts";
import type { TransformerFactory, TransformStep } from "../pipeline/transformer.ts";
import { faultOfGivenSample } from "../polling/sample-check.ts";

export const checkedHandler = (handler: NotificationHandler): NotificationHandler => ({
  ...handler,
  samplesOf(notification) {
    const samples = handler.samplesOf(notification);
    const fault = Array.isArray(samples) ? samples.map(faultOfGivenSample).find(Boolean) : "It did not return a list";
    if (fault) throw new Error(fault);
    return samples;
  },
});

/** Only a call that went well emits anything. */
function tryStep(step: TransformStep, work: (own: TransformStep) => unknown): void {
  const emitted: Sample[] = [];
  const own = { ...step, emit: (sample: Sample) => void emitted.push(sample) };
  // What it emitted after an await would vanish.
  if (work(own) instanceof Promise) throw new Error("A transformer cannot be async");
  const fault = emitted.map(faultOfGivenSample).find(Boolean);
  if (fault) throw new Error(fault);
  if (!Number.isSafeInteger(Math.round(own.flushAt ?? 0))) throw new Error("flushAt is not a time or null");
  step.state = own.state;
  step.flushAt = own.flushAt ?? null;
  requireStorable(step);
  for (const sample of emitted) step.emit(sample);
}

/** A state that can't be stored would fail every commit. It may have been changed in place, so it is forgotten. */
function requireStorable(step: TransformStep): void {
  const { state } = step;
  step.state = undefined;
  toJson(state);
  step.state = state;
}

function runStep(step: TransformStep, work: (own: TransformStep) => unknown): void {
  try {
    tryStep(step, work);
  } catch (error) {
    requireStorable(step);
    throw error;
  }
}

export const checkedTransformer = (factory: TransformerFactory): TransformerFactory => ({
  ...factory,
  create(...given) {
    const { keyOf, transform, flush } = factory.create(...given);
    if (typeof transform !== "function") throw new Error("Its create must return an object with a transform function");
    return {
      keyOf,
      transform: (sample, step) => runStep(step, (own) => transform(sample, own)),
      flush: flush && ((state, step) => runStep(step, (own) => flush(state, own))),
    };
  },
});

export const checkedPublisher = (factory: PublisherFactory): PublisherFactory => ({
  ...factory,
  create(...given) {
    const { publish, close } = factory.create(...given);
    if (typeof publish !== "function") throw new Error("Its create must return an object with a publish function");
    return { publish: async (...sent) => publish(...sent), close: async () => close?.() };
  },
});
