// Streams the metrics of a report through their meters, a batch at a time.
import { type Micros, slices, type TimeRange } from "../../base/index.ts";
import type { Snapshot } from "../../measures/snapshot.ts";
import type { Budget } from "../budget.ts";
import type { Group } from "./groups.ts";
import { Ledger, MARK } from "./ledger.ts";
import { loadReadings, type Omission, type Wanted } from "./load.ts";
import { enterReadings } from "./meters.ts";
import type { UsedMetric } from "./select.ts";
import { edgesOf, type Life, reachOf, slotsOf } from "./slots.ts";
import { type Heading, Tally } from "./tally.ts";

/** Metrics whose stored bytes are held at once. Only one of them is decoded at a time. */
const BATCH = 256;

/** One name on one resource, which may lack such a metric. */
export interface Account {
  life: Life;
  heading: Heading;
  metric: UsedMetric | undefined;
}

export interface Frame {
  groups: Group[];
  period: TimeRange;
  parts: TimeRange[];
  carry: Micros;
}

export interface Measured {
  tally: Tally;
  omitted: Record<Omission, Account[]>;
  /** The names of the objects. */
  damage: Set<string>;
}

export async function measure(
  snapshot: Snapshot,
  accounts: Account[],
  frame: Frame,
  budget: Budget,
): Promise<Measured> {
  const { groups, period, parts, carry } = frame;
  const stops = parts.map(({ stop }) => stop);
  // A level outside a resource's life is no usage. An amount that was reported a little early or late is.
  const graceOf = ({ kind }: Heading) => (kind === "gauge" ? 0 : carry);
  const measured: Measured = {
    tally: new Tally(groups, parts),
    omitted: { strays: [], imports: [] },
    damage: new Set(),
  };

  const wanted: (Wanted & { account: Account })[] = [];
  for (const account of accounts) {
    const { life, heading, metric } = account;
    const valid = { start: life.start - carry, stop: life.stop + carry };
    const grace = graceOf(heading);
    const cuts = () => edgesOf(slotsOf(life, stops, grace));
    if (metric) wanted.push({ account, metric, kind: heading.kind, range: reachOf(life, grace), valid, cuts });
    else measured.tally.add(heading, slotsOf(life, stops, 0), null);
    await budget.pause();
  }

  // Neighbouring series share their objects.
  wanted.sort((a, b) => a.metric.series - b.metric.series);
  for (const batch of slices(wanted, BATCH)) {
    for await (const [{ account, metric, kind }, loaded] of loadReadings(snapshot, batch, period, carry, budget)) {
      const slots = slotsOf(account.life, stops, graceOf(account.heading));
      const ledger = new Ledger(slots);
      enterReadings(ledger, kind, loaded.readings, carry);
      for (const { objectName, firstTime, lastTime } of snapshot.damageTo(metric.series, loaded.window)) {
        ledger.mark({ start: firstTime - carry, stop: lastTime + carry }, MARK.damaged);
        measured.damage.add(objectName);
      }
      measured.tally.add(account.heading, slots, loaded.keptFrom);
      for (const omission of loaded.omissions) measured.omitted[omission].push(account);
    }
  }
  return measured;
}
