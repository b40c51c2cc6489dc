import pLimit from "p-limit";
import { type Micros, OrzoError, pacer } from "../../base/index.ts";
import { ExpressionError, getOwn, pythonRepr, pythonStr, toFloat, type Value } from "../../expression/index.ts";
import type { Sample } from "../../pipeline/index.ts";
import { MAX_SAMPLES_PER_CALL } from "../pollster.ts";
import { addExtraMetadata } from "./extra-metadata.ts";
import { fetchResponse, pagesOf } from "./pages.ts";
import type { Plan } from "./plan.ts";
import { EntryReader, type Reading } from "./readings.ts";
import type { Run } from "./run.ts";
import type { Definition } from "./schemas.ts";
import type { Place, Request } from "./source.ts";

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

function idIn(ids: Value, key: string): string | null {
  const id = getOwn(ids, key) ?? null;
  return id === null || typeof id === "string" ? id : pythonStr(id);
}

/** Polls one endpoint or project, through all its pages. */
export async function pollInto(samples: Sample[], definition: Definition, plan: Plan, run: Run, place: Place) {
  const { sample_type: type, unit } = definition;
  const { skip } = run.observer;
  const projectId = place.project?.id ?? null;
  const reader = new EntryReader(plan, skip);
  const pace = pacer(run.signal);

  /** The sample shares the reading's metadata, so extra metadata can follow. */
  function take({ name, value, metadata, entry, ids }: Reading, timestamp: Micros): boolean {
    const volume = numberOf(value);
    const resource_id = idIn(ids, "id") || projectId;
    if (!Number.isFinite(volume)) skip("the value is not a number", pythonRepr(value), entry);
    else if (!resource_id) skip("an id is missing", "there is no id; see resource_id_attribute", entry);
    else {
      if (--run.room < 0) throw new OrzoError("too-large", `There are over ${MAX_SAMPLES_PER_CALL} samples`);
      samples.push({
        name,
        type,
        unit,
        volume,
        user_id: idIn(ids, "user_id"),
        project_id: idIn(ids, "project_id") ?? projectId,
        resource_id,
        timestamp,
        resource_metadata: metadata,
        source: SOURCE,
      });
      return true;
    }
    return false;
  }

  const fetch = (request: Request) => fetchResponse(run, request, null);
  const stop = (why: string) => skip("later pages were not read", why);
  for (const first of await plan.source(run, place)) {
    for await (const entries of pagesOf(plan, run, first, fetch, stop)) {
      const timestamp = run.clock();
      const toEnrich: Reading[] = [];
      for (const reading of reader.read(entries)) {
        if (reading && take(reading, timestamp) && plan.extras.length > 0) toEnrich.push(reading);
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
}
