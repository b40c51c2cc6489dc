import { concatenated, entryOf } from "../base/index.ts";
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
  const note = (route: Route, input: readonly (Sample | Event)[], output: Batch) => {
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
  const samples = batch.samples.filter(({ name }) => !routes.samples.some((route) => route.takes(name)));
  const events = batch.events.filter(({ event_type }) => !routes.events.some((route) => route.takes(event_type)));
  const untaken = [...samples.map(describeSample), ...events.map(describeEvent)];
  stage.passed += batch.samples.length + batch.events.length - untaken.length;
  for (const about of untaken) stage.skip("no source takes it", about);
  return passages;
}

const identityOf = (destination: Destination): string =>
  destination.kind === "outside"
    ? destination.queue
    : destination.kind === "store"
      ? destination.shownUrl
      : destination.kind;

/** One list is taken as it is, which spares a set of its items. */
function union<Item>(lists: (readonly Item[])[]): readonly Item[] {
  const filled = lists.filter((list) => list.length > 0);
  return filled.length === 1 ? filled[0] : [...new Set(concatenated(filled, (list) => list))];
}

/** What several pipelines send to one destination goes there once. */
export function byDestination(passages: readonly Passage[]): [Destination, Batch][] {
  const parcels = new Map<string, { destination: Destination; outputs: Batch[] }>();
  for (const { route, output } of passages) {
    for (const destination of output.samples.length + output.events.length > 0 ? route.destinations : []) {
      entryOf(parcels, identityOf(destination), () => ({ destination, outputs: [] })).outputs.push(output);
    }
  }
  return Array.from(parcels.values(), ({ destination, outputs }) => [
    destination,
    { samples: union(outputs.map((it) => it.samples)), events: union(outputs.map((it) => it.events)) },
  ]);
}
