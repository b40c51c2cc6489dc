import { type Micros, messageOf, OrzoError, SECOND, type Stage } from "../../base/index.ts";
import { hasIdAmong, readVersions, type StoredAlarm } from "../alarm.ts";
import { isScheduled } from "../schedule.ts";
import { type AlarmState, type Rule, type Threshold, thresholdsOf } from "../schemas.ts";
import { maySee, scopeOf } from "../scope.ts";
import type { AlarmSite } from "../site.ts";
import { lockAlarms, Transitions, type Verdict } from "../transitions.ts";
import { Batcher } from "./batcher.ts";
import { Reader } from "./reader.ts";
import { type Finding, judgeThreshold } from "./threshold.ts";
import { combinationVerdict, verdictOf } from "./verdicts.ts";

const ALARMS_STAGE = "alarms";

interface Outcome {
  alarm: StoredAlarm;
  verdict: Verdict | null;
}

type Status = { id: string; owner: string; state: AlarmState };

const describe = ({ name, id }: StoredAlarm, error: unknown) => `${name} (${id}): ${messageOf(error)}`;

function resetVerdict({ reset_after }: Rule<"event">, alarm: StoredAlarm, now: Micros): Verdict | null {
  const quiet = now - Math.max(alarm.stateChangedAt, alarm.evaluatedAt ?? 0);
  if (alarm.state !== "alarm" || !reset_after || quiet < reset_after * SECOND) return null;
  const reason = `Transition to ok since the event has not come for ${reset_after} seconds`;
  return { state: "ok", reason, reasonData: { type: "event", reset_after } };
}

/** The evaluation of many alarms as of one instant. Each goes its own way, in batches with whichever are ready too. */
export class Round {
  readonly #stage: Stage;
  readonly #reader: Reader;
  readonly #statuses: Batcher<string[], Map<string, Status>>;
  readonly #recorder: Batcher<Outcome, StoredAlarm | undefined>;

  constructor(
    private readonly site: AlarmSite,
    private readonly now: Micros,
    private readonly signal: AbortSignal,
  ) {
    const { database, flow } = site.core;
    this.#stage = flow.stage(ALARMS_STAGE);
    this.#reader = new Reader(site, now, signal);
    this.#recorder = new Batcher(500, signal, (outcomes) => this.#record(outcomes));
    this.#statuses = new Batcher(2000, signal, async (lists) => {
      const rows = await database.queries.$queryRaw<Status[]>`
        SELECT id, owner, state FROM alarm WHERE ${hasIdAmong(database, lists.flat())}`;
      const byId = new Map(rows.map((row) => [row.id, row]));
      return lists.map(() => byId);
    });
  }

  /** Gives the alarm as it is stored afterwards, if that is known. Never rejects. */
  async evaluate(alarm: StoredAlarm): Promise<StoredAlarm | undefined> {
    const failures: unknown[] = [];
    try {
      const isDue = isScheduled(alarm.timeConstraints, this.now);
      const verdict = isDue || alarm.type === "event" ? await this.#judge(alarm, failures) : null;
      if (!verdict && !(alarm.heldFrom && isDue)) return alarm;
      const stored = await this.#recorder.add({ alarm, verdict });
      this.#stage.received++;
      if (failures.length > 0) this.#stage.refuse("its data could not be read", describe(alarm, failures[0]));
      else if (stored) this.#stage.passed++;
      else this.#stage.skip("it was changed or evaluated meanwhile", alarm.name);
      return stored;
    } catch (error) {
      if (this.signal.aborted) return undefined;
      this.#stage.received++;
      this.#stage.refuse("it could not be evaluated", describe(alarm, error));
      return undefined;
    }
  }

  async #judge(alarm: StoredAlarm, failures: unknown[]): Promise<Verdict | null> {
    if (alarm.type === "event") return resetVerdict(alarm.rule, alarm, this.now);
    const scope = scopeOf(alarm);
    if (alarm.type === "combination") {
      const ids = alarm.rule.alarm_ids;
      const statuses = await this.#statuses.add(ids, "", ids.length);
      const states = ids
        .map((id) => statuses.get(id))
        .map((one) => (one && maySee(scope, one.owner) ? one.state : undefined));
      return combinationVerdict(alarm.rule, states, alarm.state);
    }
    const find = async (rule: Threshold): Promise<Finding> => {
      try {
        const reading = await this.#reader.read(rule, scope, { start: this.now, stop: this.now });
        const damaged = reading.lines.find(({ damagedObject }) => damagedObject);
        if (damaged) failures.push(new Error(`The object ${damaged.damagedObject} is damaged`));
        return judgeThreshold(reading, this.now);
      } catch (error) {
        failures.push(error);
        // The cause of an outage is for operators, who see it in the stage's counts.
        const cause =
          error instanceof OrzoError && error.kind === "too-large" ? error.message : "The data could not be read";
        return { standing: "insufficient data", values: [], outside: 0, names: [], cause };
      }
    };
    return verdictOf(
      alarm,
      await Promise.all(thresholdsOf(alarm).map(({ threshold }) => find(threshold))),
      alarm.state,
    );
  }

  /** A verdict counts only if its alarm is still the version that was judged, so two evaluators record it once. */
  #record(outcomes: Outcome[]): Promise<(StoredAlarm | undefined)[]> {
    const { database, clock } = this.site.core;
    return database.transaction(async (tx) => {
      const locked = await lockAlarms(
        tx,
        outcomes.map(({ alarm }) => alarm.id),
      );
      const versions = await readVersions(tx, locked);
      const isCurrent = ({ alarm }: Outcome) => versions.get(alarm.id) === alarm.version;
      const current = outcomes.filter(isCurrent);
      const transitions = await Transitions.begin(tx, clock());
      for (const { alarm, verdict } of current) transitions.apply(alarm, verdict);
      await transitions.save(current.flatMap(({ alarm }) => (alarm.type === "event" ? [] : alarm.id)));
      return outcomes.map((one) => (isCurrent(one) ? (transitions.changed.get(one.alarm.id) ?? one.alarm) : undefined));
    });
  }
}
