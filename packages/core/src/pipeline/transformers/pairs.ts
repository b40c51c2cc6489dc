// What compares each sample with the one before it in time, in whatever order they come.
import { isDeepStrictEqual } from "node:util";
import type { Micros } from "../../base/index.ts";
import type { Sample } from "../sample.ts";
import type { Transformer } from "../transformer.ts";

/** A sample finds its place among so many of the latest of its meter and resource. */
const REMEMBERED = 16;

type Rest = Omit<Sample, "timestamp" | "volume" | "message_id" | "message_signature">;

/** In the order of time. `rest` is left out where it is that of the one before. */
type Readings = [timestamp: Micros, volume: number, rest?: Rest][];

function pack(samples: readonly Sample[]): Readings {
  let last: Rest | undefined;
  return samples.map(({ timestamp, volume, message_id: _id, message_signature: _signature, ...rest }) => {
    if (isDeepStrictEqual(rest, last)) return [timestamp, volume];
    last = rest;
    return [timestamp, volume, rest];
  });
}

function unpack(readings: Readings): Sample[] {
  let last: Rest;
  return readings.map(([timestamp, volume, rest = last]) => {
    last = rest;
    return { ...rest, timestamp, volume };
  });
}

/** What puts right a result that was given already. Deltas of one instant add up; anything else is replaced. */
function amendment(given: Sample | undefined, right: Sample | undefined): Sample | undefined {
  if (given?.type !== "delta") return given?.volume === right?.volume ? undefined : right;
  const volume = (right?.volume ?? 0) - given.volume;
  return volume === 0 ? undefined : { ...given, volume };
}

/** `compare` gives a pair's result, or why it has none. */
export function overPairs(compare: (sample: Sample, previous: Sample) => Sample | string): Transformer<Readings> {
  function resultOf(sample: Sample, previous: Sample | undefined): Sample | undefined {
    const result = previous && compare(sample, previous);
    return typeof result === "object" ? result : undefined;
  }
  return {
    keyOf: (sample) => JSON.stringify([sample.name, sample.resource_id]),
    transform(sample, step) {
      const known = unpack(step.state ?? []);
      const place = known.findLastIndex(({ timestamp }) => timestamp <= sample.timestamp) + 1;
      const [previous, next]: (Sample | undefined)[] = [known[place - 1], known[place]];
      if (!previous && known.length >= REMEMBERED) return step.refuse("too many later samples came before it");
      // Its result would replace that of the first sample of this instant.
      if (sample.timestamp === previous?.timestamp) return step.skip("of the same time as the sample before it");
      step.state = pack(known.toSpliced(place, 0, sample).slice(-REMEMBERED));

      const result = previous ? compare(sample, previous) : "the first of its meter and resource";
      if (typeof result === "string") step.skip(result);
      else step.emit(result);
      const amended = next && amendment(resultOf(next, previous), resultOf(next, sample));
      if (amended) step.emit(amended);
    },
  };
}
