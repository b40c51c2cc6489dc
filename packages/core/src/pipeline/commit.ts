// One batch, one transaction: its measures, archive rows, transformer states, outbox rows and receipts.
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { v7 as timeOrderedUuid } from "uuid";
import { type Caller, Flow, type Stage } from "../base/index.ts";
import type { Core } from "../core.ts";
import { isUniqueViolation, type Queries } from "../indexer/database.ts";
import { NameTaken } from "../indexer/index.ts";
import { UnknownMetrics } from "../measures/types.ts";
import { archiveEvents, archiveSamples, spellEvents, spellSamples } from "../samples/archive.ts";
import { describeEvent, type Event } from "./event.ts";
import { faultOfEvent, faultOfSample } from "./faults.ts";
import type { Batch } from "./intake.ts";
import type { Enqueueing, Outbox } from "./outbox/outbox.ts";
import { Overtaken } from "./overtaken.ts";
import { findReceipts, insertReceipts, receiptOf } from "./receipts.ts";
import { byDestination, INTAKE_STAGE, type Routes, route } from "./routing.ts";
import { describeSample, type Sample } from "./sample.ts";
import { StoreWrite } from "./store/write.ts";
import { type DueState, TransformerStates } from "./transformer-states.ts";
import { Turn } from "./turn.ts";

/** Gets each new event once, in the transaction that accepts it, which may be rolled back and run again. */
export type EventHook = (tx: Queries, events: readonly Event[]) => Promise<void>;

export interface CommitParts {
  core: Core;
  /** Who creates the resources and metrics. */
  caller: Caller;
  outbox: Outbox;
  eventHooks: ReadonlySet<EventHook>;
}

const MAX_ATTEMPTS = 16;
const ATTEMPTS_BEFORE_TURN = 2;

export function withoutFaulty({ samples, events }: Batch, stage: Stage): Batch {
  const sound = <Item>(
    items: readonly Item[],
    faultOf: (item: Item) => string | null,
    describe: (item: Item) => string,
  ) =>
    items.filter((item) => {
      const fault = faultOf(item);
      if (fault) stage.refuse(fault, describe(item));
      return !fault;
    });
  stage.received += samples.length + events.length;
  return { samples: sound(samples, faultOfSample, describeSample), events: sound(events, faultOfEvent, describeEvent) };
}

/** Leaves out what was counted before. A sample without an id gets one, by which a destination can know it again. */
async function withoutRedelivered(core: Core, batch: Batch, stage: Stage): Promise<Batch & { receipts: string[] }> {
  const ofSamples = batch.samples.map(({ message_id }) => message_id && receiptOf("s", message_id));
  const ofEvents = batch.events.map(({ message_id }) => receiptOf("e", message_id));
  const seen = await findReceipts(core.database, [...ofSamples.filter((id) => !!id), ...ofEvents] as string[]);
  const receipts: string[] = [];
  const isNew = <Item>(receipt: string, item: Item, describe: (item: Item) => string): boolean => {
    const isKnown = seen.has(receipt);
    if (isKnown) stage.skip("delivered before", describe(item));
    else receipts.push(receipt);
    seen.add(receipt);
    return !isKnown;
  };
  const samples: Sample[] = [];
  for (const [at, sample] of batch.samples.entries()) {
    const receipt = ofSamples[at];
    if (!receipt) samples.push({ ...sample, message_id: timeOrderedUuid() });
    else if (isNew(receipt, sample, describeSample)) samples.push(sample);
  }
  return {
    samples: sharingMetadata(samples),
    events: batch.events.filter((event, at) => isNew(ofEvents[at], event, describeEvent)),
    receipts,
  };
}

/** The samples of one message mostly have equal metadata. Given the very object, later stages work on it once. */
function sharingMetadata(samples: readonly Sample[]): Sample[] {
  let last: Sample | undefined;
  return samples.map((sample) => {
    if (last?.resource_metadata === sample.resource_metadata) return sample;
    if (
      last?.resource_id === sample.resource_id &&
      isDeepStrictEqual(last.resource_metadata, sample.resource_metadata)
    ) {
      return { ...sample, resource_metadata: last.resource_metadata };
    }
    last = sample;
    return sample;
  });
}

async function attempt(
  parts: CommitParts,
  routes: Routes,
  offered: Batch,
  due: readonly DueState[],
  turn: Turn,
): Promise<void> {
  const { core, caller, outbox, eventHooks } = parts;
  const now = core.clock();
  const flow = new Flow(core.clock);
  const intake = flow.stage(INTAKE_STAGE);
  const { receipts, ...batch } = await withoutRedelivered(core, withoutFaulty(offered, intake), intake);
  if (batch.samples.length + batch.events.length + due.length === 0) return core.flow.add(flow);

  const states = new TransformerStates(core.database, now);
  const store = new StoreWrite(core, caller, flow);
  const enqueueings: Enqueueing[] = [];
  let archived: Batch = { samples: [], events: [] };
  for (const [destination, parcel] of byDestination(await route(routes, batch, { states, due, flow, now }))) {
    if (destination.kind === "store") await store.add(destination.target, parcel);
    else if (destination.kind === "outside") enqueueings.push(outbox.prepare(destination, parcel));
    else {
      archived = parcel;
      const stage = flow.stage(destination.stage);
      stage.received = stage.passed = parcel.samples.length + parcel.events.length;
    }
  }

  if (states.areInUse) await turn.respect();
  await store.commit(async (tx) => {
    // The archive's rows are spelled while the database is busy with the receipts.
    const [, sampleRows, eventRows] = await Promise.all([
      insertReceipts(tx, receipts, now),
      nextTurn().then(() => spellSamples(archived.samples)),
      nextTurn().then(() => spellEvents(archived.events)),
    ]);
    await states.save(tx);
    await archiveSamples(tx, archived.samples, now, sampleRows);
    await archiveEvents(tx, archived.events, eventRows);
    for (const enqueueing of enqueueings) await enqueueing.write(tx, now);
    for (const hook of batch.events.length > 0 ? eventHooks : []) await hook(tx, batch.events);
  });
  core.flow.add(flow);
  for (const enqueueing of enqueueings) enqueueing.done();
}

/** Another node took the same message, wrote the same state or made the same resource; or someone deleted a metric. */
const isRace = (error: unknown): boolean =>
  error instanceof Overtaken ||
  error instanceof NameTaken ||
  error instanceof UnknownMetrics ||
  isUniqueViolation(error);

/** Flushes the `due` states too. If it throws, nothing was counted, unless the indexer's answer to the commit was lost. */
export async function commit(
  parts: CommitParts,
  routes: Routes,
  batch: Batch,
  due: readonly DueState[],
): Promise<void> {
  const turn = new Turn(parts.core);
  try {
    for (let attempts = 1; ; attempts++) {
      try {
        return await attempt(parts, routes, batch, due, turn);
      } catch (error) {
        if (!isRace(error)) throw error;
        if (attempts === MAX_ATTEMPTS) throw new Overtaken();
        await sleep(Math.random() * 5 * (attempts - 1) ** 2);
        if (attempts >= ATTEMPTS_BEFORE_TURN) await turn.take();
      }
    }
  } finally {
    await turn.release();
  }
}
