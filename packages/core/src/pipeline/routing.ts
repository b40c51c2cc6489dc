import { entryOf } from "../base/index.ts";
import { type ChainWork, runChain } from "./chain.ts";
import type { Destination } from "./config/destinations.ts";
import type { Route } from "./config/routes.ts";
import type { PipelineKind } from "./config/shipped.ts";
import { describeEvent, type Event } from "./event.ts";
import type { Batch } from "./intake.ts";
import { describeSample, type Sample } from "./sample.ts";

export type Routes = Record<PipelineKind, readonly Route[]>;

/** What one pipeline took, and what came out of its transformers. */
export interface Passage {
  route: Route;
  taken: number;
  output: Batch;
}

export const INTAKE_STAGE = "pipeline";

/** Takes a batch through every pipeline that wants some of it. It changes only `work`. */
export async function route(routes: Routes, batch: Batch, work: ChainWork): Promise<Passage[]> {
  const passages: Passage[] = [];
  const taken = new Set<Sample | Event>();
  const note = (route: Route, input: readonly (Sample | Event)[], output: Batch) => {
    for (const item of input) taken.add(item);
    const count = output.samples.length + output.events.length;
    if (input.length + count === 0) return;
    const stage = work.flow.stage(route.stage);
    stage.received += input.length;
    stage.passed += count;
    passages.push({ route, taken: input.length, output });
  };
  for (const route of routes.samples) {
    const samples = batch.samples.filter(({ name }) => route.takes(name));
    note(route, samples, { samples: await runChain(route.links, samples, work), events: [] });
  }
  for (const route of routes.events) {
    const events = batch.events.filter(({ event_type }) => route.takes(event_type));
    note(route, events, { samples: [], events });
  }

  const stage = work.flow.stage(INTAKE_STAGE);
  stage.passed += taken.size;
  for (const sample of batch.samples) if (!taken.has(sample)) stage.skip("no source takes it", describeSample(sample));
  for (const event of batch.events) if (!taken.has(event)) stage.skip("no source takes it", describeEvent(event));
  return passages;
}

const identityOf = (destination: Destination): string =>
  destination.kind === "outside"
    ? destination.queue
    : destination.kind === "store"
      ? destination.shownUrl
      : destination.kind;

/** What several pipelines send to one destination goes there once. */
export function byDestination(passages: readonly Passage[]): [Destination, Batch][] {
  const parcels = new Map<string, { destination: Destination; samples: Set<Sample>; events: Set<Event> }>();
  for (const { route, output } of passages) {
    for (const destination of output.samples.length + output.events.length > 0 ? route.destinations : []) {
      const parcel = entryOf(parcels, identityOf(destination), () => ({
        destination,
        samples: new Set<Sample>(),
        events: new Set<Event>(),
      }));
      for (const sample of output.samples) parcel.samples.add(sample);
      for (const event of output.events) parcel.events.add(event);
    }
  }
  return Array.from(parcels.values(), (it) => [it.destination, { samples: [...it.samples], events: [...it.events] }]);
}
