import { messageOf, OrzoError, Stage, systemClock } from "../base/index.ts";
import type { Dict } from "../expression/index.ts";
import type { Batch, Event, Sample } from "../pipeline/index.ts";
import { MessageReader, POLLING_EVENT_TYPE } from "../pipeline/wire/index.ts";
import type { Applicable, Definitions } from "./definitions.ts";
import { eventOf } from "./events.ts";
import { uuidOf } from "./ids.ts";
import type { Received } from "./message.ts";
import { type ReservedMetadata, samplesOf, VALUE_MISSING } from "./meters.ts";
import type { Omission, OnOmission } from "./notification.ts";
import { unversioned } from "./nova.ts";
import { sensorSamples } from "./shipped/ipmi.ts";

export interface ConverterOptions {
  reservedMetadata: ReservedMetadata;
  /** The priorities whose events keep the whole notification. */
  storeRaw: readonly string[];
  /** With which Ceilometer's polling agents sign their samples. */
  telemetrySecret: string;
}

export interface Conversion {
  samples: Sample[];
  events: Event[];
  omissions: Omission[];
  /** Set if a plugin's handler threw. Converting again may succeed once the plugin is mended. */
  failure?: string;
}

const SAMPLE_PRIORITIES = ["info", "sample"];
const EVENT_PRIORITIES = ["info", "error"];

/** An id depends on neither the order of the definitions nor the other meters, so it survives a change of them. */
function identify(samples: Sample[], notificationId: string): void {
  // With a common start, the samples of one notification lie side by side in an index.
  const start = uuidOf(notificationId).slice(0, 14);
  const repeats = new Map<string, number>();
  for (const sample of samples) {
    const key = `${notificationId}\n${sample.name}\n${sample.resource_id}`;
    const repeat = repeats.get(key) ?? 0;
    repeats.set(key, repeat + 1);
    sample.message_id = start + uuidOf(`${key}\n${repeat}`).slice(start.length);
  }
}

/** Those of the operator's definitions that are written for the versioned form itself. */
const onlyIn = (versioned: Applicable, old: Applicable): Applicable => ({
  meters: versioned.meters.filter((meter) => !old.meters.includes(meter)),
  handlers: versioned.handlers.filter((handler) => !old.handlers.includes(handler)),
  event: versioned.event === old.event ? undefined : versioned.event,
  shippedMeters: [],
  fallbackEvent: undefined,
});

/** Turns notifications into samples and events. It keeps no state. */
export class Converter {
  constructor(
    readonly definitions: Definitions,
    private readonly options: ConverterOptions,
  ) {}

  /** Never throws. `oldForm` is the translation of one of Nova's versioned notifications. With `repeated`, that form has been counted. */
  convert(notification: Received, oldForm = unversioned(notification), repeated = false): Conversion {
    const result: Conversion = { samples: [], events: [], omissions: [] };
    const applicable = this.definitions.applicableTo(notification.event_type);
    if (oldForm) {
      const toOldForm = this.definitions.applicableTo(oldForm.event_type);
      this.#apply(onlyIn(applicable, toOldForm), notification, result);
      if (!repeated) this.#apply(toOldForm, oldForm, result);
    } else if (!repeated) this.#apply(applicable, notification, result);
    identify(result.samples, notification.message_id);
    if (notification.event_type === POLLING_EVENT_TYPE) this.#addPolled(notification, result);
    return result;
  }

  /** The samples or events in one of the collector's messages. Throws `invalid` unless all of them can be taken. */
  collected(message: Dict): Batch {
    const stage = new Stage(systemClock);
    const batch = new MessageReader(stage, this.options.telemetrySecret).batch(message);
    const [refusal] = stage.refusals.values();
    if (refusal) throw new OrzoError("invalid", `${refusal.reason}: ${refusal.example}`);
    return batch;
  }

  #apply(applicable: Applicable, notification: Received, result: Conversion): void {
    const { priority } = notification;
    const omit: OnOmission = (omission) => result.omissions.push(omission);
    if (SAMPLE_PRIORITIES.includes(priority)) {
      const own = this.#ownSamples(applicable, notification, result, omit);
      const taken = new Set(own.map(({ name }) => name));
      const shipped = this.#shippedSamples(applicable, notification, omit).filter(({ name }) => !taken.has(name));
      for (const samples of [own, shipped]) for (const sample of samples) result.samples.push(sample);
    }
    const definition = applicable.event ?? applicable.fallbackEvent;
    if (definition && EVENT_PRIORITIES.includes(priority) && result.events.length === 0) {
      result.events.push(eventOf(definition, notification, this.options.storeRaw.includes(priority), omit));
    }
  }

  #ownSamples(
    { meters, handlers }: Applicable,
    notification: Received,
    result: Conversion,
    omit: OnOmission,
  ): Sample[] {
    const samples = samplesOf(meters, notification, this.options.reservedMetadata, omit);
    for (const handler of handlers) {
      try {
        for (const sample of handler.samplesOf(notification)) samples.push({ ...sample });
      } catch (error) {
        result.failure = `The handler ${handler.name} failed: ${messageOf(error)}`;
      }
    }
    return samples;
  }

  #shippedSamples({ shippedMeters }: Applicable, notification: Received, omit: OnOmission): Sample[] {
    const excuse: OnOmission = (omission) => omit({ ...omission, usual: omission.reason === VALUE_MISSING });
    const samples = samplesOf(shippedMeters, notification, this.options.reservedMetadata, excuse);
    const hasSensors = notification.event_type.startsWith("hardware.ipmi.");
    return hasSensors ? samples.concat(sensorSamples(notification, omit)) : samples;
  }

  /** These keep their own ids, which their signatures cover. */
  #addPolled({ payload }: Received, result: Conversion): void {
    const stage = new Stage(systemClock);
    result.samples = result.samples.concat(
      new MessageReader(stage, this.options.telemetrySecret).polledSamples(payload),
    );
    for (const { reason, example, count } of stage.refusals.values()) {
      result.omissions.push({ of: POLLING_EVENT_TYPE, reason: `a polled sample: ${reason}`, detail: example, count });
    }
  }
}

/** Why a notification gave no samples or no event, where no omission says so. */
export function explainSilence(
  { priority, event_type }: Received,
  { samples, events, omissions, failure }: Conversion,
): string[] {
  const reason = (kind: string, priorities: string[], definition: string) =>
    priorities.includes(priority)
      ? `No ${definition} definition matches ${event_type}.`
      : `The priority ${priority} gives no ${kind}; ${priorities.join(" and ")} do.`;
  return [
    ...(samples.length === 0 && omissions.length === 0 && !failure
      ? [reason("samples", SAMPLE_PRIORITIES, "meter")]
      : []),
    ...(events.length === 0 ? [reason("events", EVENT_PRIORITIES, "event")] : []),
  ];
}
