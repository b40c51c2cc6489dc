// The statements of statistics, each over one step's samples.
import type { Micros } from "../base/index.ts";
import { join, raw, type Sql, sql } from "../indexer/listing/sql.ts";
import { within } from "./conditions.ts";
import { integer, type Reader } from "./reader.ts";
import { isMetadata, JOIN_METADATA, metadataValue, type SamplePlan, whereAll } from "./sample-filter.ts";
import { ARCHIVE_LIMITS, type OwnerField } from "./schemas.ts";
import type { Step } from "./stream-steps.ts";
import type { Totals } from "./summary.ts";

/** Below this share of the squares' sum, their difference from the mean's square has too few digits left. */
const LEAST_SPREAD = 1e-7;

const FLOATS = ["sum", "min", "max", "squares"];

export interface Grouping {
  groupBy: string[];
  period?: Micros;
  /** The start of a period, which is not after any sample. */
  origin: Micros;
}

/** With a column gN for each field of `groupBy`. Periods are numbered from the origin, as small keys sort quicker. */
export type GroupRow = { unit: string; period_number?: bigint | number } & Record<`g${number}`, string | null>;

/** The columns of the stream `t` that tell its group. */
export const streamGroupOf = (groupBy: string[]): Sql =>
  raw(["unit", ...groupBy.filter((field) => !isMetadata(field))].map((field) => `t.${field}`).join());

/** From SQLite the rows come as one value, since a row costs many times as much. Its own JSON rounds floats to 15 digits. */
async function readPacked<Row>(reader: Reader, statement: Sql, columns: string[]): Promise<Row[]> {
  if (reader.dialect !== "sqlite") return reader.rows(statement);
  const isFloat = columns.map((name) => FLOATS.includes(name));
  const cells = columns.map((name, at) =>
    isFloat[at] ? `iif(${name} IS NULL, 'NaN', printf('%!.18e', ${name}))` : name,
  );
  const [{ list }] = await reader.rows<{ list: string }>(
    sql`SELECT json_group_array(json_array(${raw(cells.join())})) AS list FROM (${statement})`,
  );
  return (JSON.parse(list) as unknown[][]).map((values) => {
    const row: Record<string, unknown> = {};
    for (const [at, name] of columns.entries()) row[name] = isFloat[at] ? Number(values[at]) : values[at];
    return row as Row;
  });
}

/** Sorting by text is slow, so the streams of each group first choose a leader, and the samples are grouped by its number. */
export class StepTotals {
  readonly #keys: Sql;
  readonly #samples: (columns: Sql) => Sql;
  readonly #labels: Sql;
  readonly #groupColumns: string[];

  constructor(
    private readonly reader: Reader,
    plan: SamplePlan,
    { groupBy, period, origin }: Grouping,
    step: Step,
  ) {
    const named = (field: string) => raw(`g${groupBy.indexOf(field)}`);
    const [ofStream, ofMetadata] = [groupBy.filter((field) => !isMetadata(field)), groupBy.filter(isMetadata)];
    const over = raw(reader.dialect === "mysql" ? "DIV" : "/");
    const keys = [
      sql`t.leader`,
      ...(period ? [sql`(s.taken_at - ${integer(origin)}) ${over} ${integer(period)} AS period_number`] : []),
      ...ofMetadata.map((field) => sql`${metadataValue(reader.dialect, field, "text")} AS ${named(field)}`),
    ];
    const members = sql`
      SELECT t.*, MIN(t.id) OVER (PARTITION BY ${streamGroupOf(groupBy)}) AS leader FROM sample_stream t WHERE ${step.streams}`;
    this.#samples = (columns) => sql`
      ${join(keys)}, ${columns}
      FROM (${members}) t ${raw(reader.inSteps ? "CROSS" : "")} JOIN archived_sample s ON s.stream_id = t.id
      ${ofMetadata.length > 0 ? JOIN_METADATA : plan.metadata}
      WHERE ${whereAll(within(sql`s.taken_at`, step.range), plan.rest)}`;
    const numbers = [...(period ? [sql`period_number`] : []), sql`leader`];
    // A resource's samples come in the order of their times, which leaves little to sort.
    if (groupBy.includes("resource_id")) numbers.reverse();
    this.#keys = join([...numbers, ...ofMetadata.map(named)]);
    this.#groupColumns = ["unit", ...(period ? ["period_number"] : []), ...groupBy.map((_, at) => `g${at}`)];
    this.#labels = join([sql`l.unit`, ...ofStream.map((field) => sql`l.${raw(field)} AS ${named(field)}`)]);
  }

  async totals(withSquares: boolean): Promise<(GroupRow & Totals)[]> {
    const samples = sql`SELECT ${this.#samples(sql`s.volume, s.taken_at`)}`;
    const columns = ["count", "sum", "min", "max", "earliest", "latest", ...(withSquares ? ["squares"] : [])];
    const read = (rows: Sql, squares: Sql) => {
      const totals = sql`COUNT(*) AS count, SUM(volume) AS sum, MIN(volume) AS min, MAX(volume) AS max,
        MIN(taken_at) AS earliest, MAX(taken_at) AS latest ${squares}`;
      return readPacked<GroupRow & Totals>(this.reader, this.#grouped(totals, sql`(${rows}) r`), [
        ...this.#groupColumns,
        ...columns,
      ]);
    };
    if (!withSquares) return read(samples, sql``);
    if (this.reader.dialect !== "sqlite") return read(samples, sql`, VAR_POP(volume) * COUNT(*) AS squares`);

    // SQLite has no variance. The quick formula serves unless a group hardly varies for its size, as an idle counter does.
    const squaresOf = (it: Sql) => sql`, SUM(${it} * ${it}) - SUM(${it}) * AVG(${it}) AS squares`;
    const rows = await read(samples, squaresOf(sql`volume`));
    const isSound = ({ min, max, count, squares }: Totals) =>
      min === max || (squares ?? 0) > LEAST_SPREAD * Number(count) * Math.max(min ** 2, max ** 2);
    if (rows.every(isSound)) return rows;
    const centred = sql`SELECT *, volume - AVG(volume) OVER (PARTITION BY ${this.#keys}) AS distance FROM (${samples})`;
    return read(centred, squaresOf(sql`distance`));
  }

  /** A column cN for each field. The counts of several steps can't be added up, so a step gives a JSON list of the values. */
  distinct(fields: OwnerField[]): Promise<(GroupRow & Record<`c${number}`, unknown>)[]> {
    const gather = this.reader.inSteps ? "json_group_array" : "COUNT";
    const columns = raw(fields.map((field, at) => `${gather}(DISTINCT o.${field}) AS c${at}`).join());
    const from = sql`(SELECT DISTINCT ${this.#samples(sql`t.id`)}) r JOIN sample_stream o ON o.id = r.id`;
    return this.reader.rows(this.#grouped(columns, from));
  }

  #grouped(columns: Sql, from: Sql): Sql {
    return sql`
      SELECT a.*, ${this.#labels} FROM (
        SELECT ${this.#keys}, ${columns} FROM ${from}
        GROUP BY ${this.#keys} LIMIT ${integer(ARCHIVE_LIMITS.statisticsRows + 1)}
      ) a JOIN sample_stream l ON l.id = a.leader`;
  }
}
