import { type Micros, messageOf, systemUptime } from "../../base/index.ts";
import { toJson, type Value } from "../../expression/index.ts";
import type { Sample } from "../../pipeline/index.ts";
import { createPoll } from "../poll.ts";
import { clipped, type DynamicPollster, describeSkip } from "./pollster.ts";
import { COSTS, type Observer, type SkipReason } from "./run.ts";
import type { Response } from "./source.ts";

interface TracedResponse {
  /** A URL without its query, or a command's program. */
  origin: string;
  /** The extra field that asked, if one did. */
  field: string | null;
  status: number;
  text: string;
  truncated: boolean;
  /** What `TraceOptions.outline` made of it. */
  outline: string | null;
}

interface TracedSkip {
  reason: SkipReason;
  cost: (typeof COSTS)[SkipReason];
  detail: string;
  /** As JSON, which is cut short if it is long. */
  entry: string | null;
}

/** One poll, told in full. Each list holds the first of its kind, and `counts` has the totals. */
export interface Trace {
  responses: TracedResponse[];
  samples: Sample[];
  skips: TracedSkip[];
  /** Why the poll, or that of some endpoints or projects, failed. */
  errors: string[];
  counts: { responses: number; samples: number; errors: number; skips: Partial<Record<SkipReason, number>> };
  duration: Micros;
}

export interface TraceOptions {
  signal: AbortSignal;
  /** Is given every sample as an agent would deliver it, with nothing masked. */
  onSamples?(samples: Sample[]): void;
  /** Makes a short form of a whole response, other than an extra field's. Secrets are masked in it afterwards. */
  outline?(text: string): string | null;
}

const MAX_SAMPLES = 1000;
const MAX_RESPONSES = 10;
const MAX_RESPONSE_CHARACTERS = 256 << 10;
/** So that a secret that the cut would split is still found whole. */
const MARGIN = 16 << 10;
const MAX_SKIPS_FOR_A_REASON = 200;
const MAX_ERRORS = 20;
const MAX_ENTRY_CHARACTERS = 2000;
const RESOURCES_AT_ONCE = 4;

/** Polls once, outside any agent, and stores nothing. It does not reject, and what it gives holds no secret. */
export async function tracePoll(pollster: DynamicPollster, options: TraceOptions): Promise<Trace> {
  const { signal, onSamples } = options;
  const startedAt = systemUptime();
  const redactor = pollster.redactor();
  const counts: Trace["counts"] = { responses: 0, samples: 0, errors: 0, skips: {} };
  const responses: (Response & { field: string | null })[] = [];
  const skips: { reason: SkipReason; detail: string; entry: Value | undefined }[] = [];
  const errors: string[] = [];

  const observer: Observer = {
    response(response, field) {
      if (++counts.responses <= MAX_RESPONSES) responses.push({ ...response, field });
    },
    skip(reason, detail, entry) {
      counts.skips[reason] = (counts.skips[reason] ?? 0) + 1;
      if (counts.skips[reason] <= MAX_SKIPS_FOR_A_REASON) skips.push({ reason, detail, entry });
    },
  };
  const fail = (error: unknown): Sample[] => {
    if (++counts.errors <= MAX_ERRORS) errors.push(messageOf(error));
    return [];
  };
  const pollAll = async () => {
    const resources = await pollster.resources(signal);
    const poll = createPoll({
      signal,
      resources,
      concurrency: RESOURCES_AT_ONCE,
      onFailure: (_, error) => fail(error),
    });
    return pollster.observe(poll, observer, redactor);
  };
  const samples = await pollAll().catch(fail);
  onSamples?.(samples);

  const shown = (text: string, most?: number) => clipped(redactor.text(text), most);
  return {
    responses: responses.map(({ origin, field, status, text }) => {
      const kept = redactor.text(text.slice(0, MAX_RESPONSE_CHARACTERS + MARGIN));
      const truncated = text.length > MAX_RESPONSE_CHARACTERS;
      const end = text.length > MAX_RESPONSE_CHARACTERS + MARGIN ? Math.max(kept.length - MARGIN, 0) : undefined;
      const outline = field === null ? options.outline?.(text) : null;
      return {
        origin: shown(origin),
        field,
        status,
        text: kept.slice(0, end).slice(0, MAX_RESPONSE_CHARACTERS),
        truncated,
        outline: outline ? redactor.text(outline) : null,
      };
    }),
    samples: samples.slice(0, MAX_SAMPLES).map((sample) => redactor.json(sample)),
    skips: skips.map(({ reason, detail, entry }) => ({
      reason,
      cost: COSTS[reason],
      detail: shown(describeSkip(detail, entry)),
      entry: entry === undefined ? null : shown(toJson(entry), MAX_ENTRY_CHARACTERS),
    })),
    errors: errors.map((error) => shown(error)),
    counts: { ...counts, samples: samples.length },
    duration: systemUptime() - startedAt,
  };
}
