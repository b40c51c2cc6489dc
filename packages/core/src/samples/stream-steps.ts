import type { TimeRange } from "../base/index.ts";
import { isAmong, type Sql, sql } from "../indexer/listing/sql.ts";
import { within } from "./conditions.ts";
import { integer, type Reader } from "./reader.ts";
import { type SamplePlan, whereAll } from "./sample-filter.ts";

const STREAMS_AT_ONCE = 2000;

/** Some of the samples: those of the streams `t` that pass, within a range. */
export interface Step {
  streams: Sql;
  range: TimeRange;
}

/** Cuts the samples of the plan's streams and range into steps, where the database needs that. `order` is of the streams `t`. */
export async function* stepsOf(reader: Reader, plan: SamplePlan, order = sql`t.id`): AsyncIterable<Step> {
  const { dialect } = reader;
  const passes = whereAll(plan.streams);
  if (!reader.inSteps) return yield { streams: passes, range: plan.range };

  // As one value, since a row costs many times as much.
  const [{ list }] = await reader.rows<{ list: string }>(
    sql`SELECT json_group_array(id) AS list FROM (SELECT t.id FROM sample_stream t WHERE ${passes} ORDER BY ${order}, t.id)`,
  );
  const all = JSON.parse(list) as number[];
  let { range } = plan;
  for (let done = 0; done < all.length; ) {
    // A stream that is longer than a step is gone through alone, by time.
    const next = all.slice(done, done + (range === plan.range ? STREAMS_AT_ONCE : 1));
    // A CROSS JOIN keeps the order of the list.
    const [edge] = await reader.rows<{ stream_id: number; taken_at: bigint }>(sql`
      SELECT stream_id, taken_at FROM json_each(${JSON.stringify(next)}) CROSS JOIN archived_sample ON stream_id = value
      WHERE ${within(sql`taken_at`, range)} LIMIT 1 OFFSET ${integer(plan.step)}`);
    const whole = edge ? next.slice(0, next.indexOf(Number(edge.stream_id))) : next;
    if (whole.length > 0) {
      yield { streams: isAmong(dialect, sql`t.id`, whole), range };
      done += whole.length;
      range = plan.range;
    } else {
      const cut = Number(edge.taken_at) + 1;
      yield { streams: sql`t.id = ${integer(next[0])}`, range: { ...range, stop: cut } };
      range = { ...range, start: cut };
    }
  }
}
