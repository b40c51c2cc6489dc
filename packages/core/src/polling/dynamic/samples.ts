import pLimit from "p-limit";
import { type Micros, OrzoError, pacer } from "../../base/index.ts";
import { ExpressionError, getOwn, pythonRepr, pythonStr, toFloat, type Value } from "../../expression/index.ts";
import type { Sample } from "../../pipeline/index.ts";
import { addExtraMetadata } from "./extra-metadata.ts";
import { fetchResponse, pagesOf } from "./pages.ts";
import type { Plan } from "./plan.ts";
import { EntryReader, type Reading } from "./readings.ts";
import type { Run } from "./run.ts";
import type { Definition } from "./schemas.ts";
import type { Place } from "./source.ts";

const MAX_SAMPLES = 2_000_000;
const LOOK_UPS_AT_ONCE = 8;

/** Ceilometer's default `sample_source`. */
const SOURCE = "openstack";

function numberOf(value: Value): number {
  try {
    return typeof value === "number" ? value : toFloat(value);
  } catch (error) {
    if (error instanceof ExpressionError) return Number.NaN;
    throw error;
  }
}

function idIn(entry: Value, key: string): string | null {
  const id = getOwn(entry, key) ?? null;
  return id === null || typeof id === "string" ? id : pythonStr(id);
}

/** Polls one endpoint or project, through all its pages. */
export async function samplesOf(definition: Definition, plan: Plan, run: Run, place: Place): Promise<Sample[]> {
  const { sample_type: type, unit } = definition;
  const { skip } = run.observer;
  const projectId = place.project?.id ?? null;
  const reader = new EntryReader(plan, skip);
  const pace = pacer(run.signal);
  const samples: Sample[] = [];

  /** The sample shares the reading's metadata, so extra metadata can follow. */
  function take({ name, value, metadata, entry }: Reading, timestamp: Micros): boolean {
    const volume = numberOf(value);
    const resource_id = idIn(entry, "id") || projectId;
    if (!Number.isFinite(volume)) skip("the value is not a number", pythonRepr(value), entry);
    else if (!resource_id) skip("an id is missing", "there is no id; see resource_id_attribute", entry);
    else {
      if (samples.length === MAX_SAMPLES) throw new OrzoError("too-large", `There are over ${MAX_SAMPLES} samples`);
      samples.push({
        name,
        type,
        unit,
        volume,
        user_id: idIn(entry, "user_id"),
        project_id: idIn(entry, "project_id") ?? projectId,
        resource_id,
        timestamp,
        resource_metadata: metadata,
        source: SOURCE,
      });
      return true;
    }
    return false;
  }

  for (const first of await plan.source(run, place)) {
    for await (const entries of pagesOf(plan, run, first, (request) => fetchResponse(run, request, null))) {
      const timestamp = run.clock();
      const toEnrich: Reading[] = [];
      for (const entry of entries) {
        const readings: Reading[] = [];
        reader.readInto(readings, entry);
        for (const reading of readings) if (take(reading, timestamp) && plan.extras.length > 0) toEnrich.push(reading);
        const rest = pace();
        if (rest) await rest;
      }
      await pLimit(LOOK_UPS_AT_ONCE).map(toEnrich, async (reading) => {
        run.signal.throwIfAborted();
        await addExtraMetadata(plan, run, reading);
        await pace();
      });
    }
  }
  return samples;
}
