import { entryOf, messageOf, pacer } from "../../base/index.ts";
import {
  type Dict,
  getOwn,
  isDict,
  isTruthy,
  keysOf,
  pythonEquals,
  setOwn,
  type Value,
} from "../../expression/index.ts";
import { HttpFailure } from "../../net/index.ts";
import { fetchResponse, pagesOf } from "./pages.ts";
import type { ExtraPlan, Plan } from "./plan.ts";
import { EntryReader, type Reading } from "./readings.ts";
import type { Observer, Run } from "./run.ts";
import type { Request, Response } from "./source.ts";

/** What a poll keeps of an extra field's reading. */
type Finding = Pick<Reading, "name" | "value" | "metadata">;

const holds = (pattern: Value, value: Value | undefined): boolean =>
  isDict(pattern) && isDict(value)
    ? keysOf(pattern).every((key) => holds(pattern[key], getOwn(value, key)))
    : value !== undefined && pythonEquals(pattern, value);

/** The variable `sample`: the entry, with the sample's value, and with its metadata over any of the entry's own. */
function sampleOf({ ids, value, metadata }: Reading): Dict {
  const own = getOwn(ids, "metadata");
  return { ...ids, value, metadata: { ...(isDict(own) && own), ...metadata } };
}

async function fetchUnlessSilent(extra: ExtraPlan, run: Run, request: Request): Promise<Response> {
  if (run.silent.has(extra.id)) throw run.silent.get(extra.id);
  try {
    return await fetchResponse(run, request, extra.name);
  } catch (error) {
    // Waiting once for each entry would take the poll past its deadline, and so cost its later pages.
    if (error instanceof HttpFailure && error.failure === "timeout") run.silent.set(extra.id, error);
    throw error;
  }
}

async function fetchCached(extra: ExtraPlan, run: Run, request: Request): Promise<Response> {
  if (extra.cacheTime === 0) return fetchUnlessSilent(extra, run, request);
  const known = run.responses.get(request.key);
  if (known && run.clock() - known.at <= extra.cacheTime) return known.response;
  return entryOf(run.awaited, request.key, async () => {
    const response = await fetchUnlessSilent(extra, run, request).finally(() => run.awaited.delete(request.key));
    if (!response.excuse) run.responses.set(request.key, { response, at: run.clock() });
    return response;
  });
}

async function lookUp(extra: ExtraPlan, run: Run, first: Request): Promise<Finding[]> {
  const skip: Observer["skip"] = (reason, detail, entry) => {
    if (reason === "listed in skip_sample_values") return;
    run.observer.skip("extra metadata is missing", `${extra.name}: ${detail}`, entry);
  };
  const reader = new EntryReader(extra, skip);
  const readings: Reading[] = [];
  const pace = pacer(run.signal);
  let latest = first;
  const fetch = (request: Request) => {
    latest = request;
    return fetchCached(extra, run, request);
  };
  // What can't be read, such as a notice of maintenance, must not be served from the cache.
  const forget = () => run.responses.delete(latest.key);
  const stop = (why: string) => {
    forget();
    skip("later pages were not read", why);
  };
  try {
    for await (const entries of pagesOf(extra, run, first, fetch, stop)) {
      for (const reading of reader.read(entries)) {
        if (reading) readings.push(reading);
        await pace();
      }
    }
  } catch (error) {
    if (!run.signal.aborted) forget();
    throw error;
  }
  for (const reading of readings) {
    await addExtraMetadata(extra, run, reading);
    await pace();
  }
  return readings.map(({ name, value, metadata }) => ({ name, value, metadata }));
}

async function readingsOf(extra: ExtraPlan, run: Run, scope: Dict): Promise<Finding[]> {
  const found: Finding[][] = [];
  for (const request of await extra.source(run, { scope })) {
    const work = () => lookUp(extra, run, request);
    found.push(await (extra.cacheTime === 0 ? work() : run.once(`readings ${extra.id} ${request.key}`, work)));
  }
  return found.flat();
}

/** Adds to the reading's metadata the keys that it lacks. A field that fails is reported, and costs only itself. */
export async function addExtraMetadata({ extras }: Plan, run: Run, reading: Reading): Promise<void> {
  if (extras.length === 0) return;
  const sample = sampleOf(reading);
  const [captured, byName]: Dict[] = [{}, {}];
  const scope = { sample, extra_metadata_captured: captured, extra_metadata_by_name: byName };
  for (const extra of extras) {
    if (extra.skippedSamples.some((pattern) => isTruthy(pattern) && holds(pattern, sample))) continue;
    try {
      for (const { name, value, metadata } of await readingsOf(extra, run, scope)) {
        setOwn(captured, name, value);
        setOwn(byName, name, { value, metadata });
        for (const key of keysOf(metadata)) {
          if (metadata[key] !== null || !Object.hasOwn(captured, key)) setOwn(captured, key, metadata[key]);
        }
      }
    } catch (error) {
      run.signal.throwIfAborted();
      run.observer.skip("extra metadata is missing", `${extra.name}: ${messageOf(error)}`, reading.entry);
    }
  }
  for (const key of keysOf(captured)) {
    if (!Object.hasOwn(reading.metadata, key)) setOwn(reading.metadata, key, captured[key]);
  }
}
