// What a table's headings, or the keys of a JSON record, stand for.
import { unguarded } from "../csv/index.ts";
import { canonicalUuid } from "../indexer/text.ts";
import { type Findings, quoted, Unreadable } from "./findings.ts";
import type { Separator } from "./schemas.ts";

/** How a file names a series. What it doesn't say is empty. */
export interface SeriesName {
  id: string;
  resource: string;
  name: string;
  unit: string;
  policy: string;
}

export const UNNAMED: SeriesName = { id: "", resource: "", name: "", unit: "", policy: "" };

/** One row or record, with nothing parsed. JSON's numbers are numbers already. */
export interface Row {
  line: number;
  time: string;
  granularity: string;
  sampleId: string;
  values: { series: SeriesName; cell: string | number }[];
}

const HEADINGS = {
  time: "timestamp timestamps time datetime ts epoch unixtime zeit uhrzeit zeitstempel heure horodatage hora ora tijd",
  date: "date day datum fecha",
  value: "value values countervolume measure reading wert valeur valor valore waarde",
  id: "metricid metricuuid",
  metric: "metric",
  name: "name metricname series meter countername",
  resource: "resource resourceid",
  granularity: "granularity",
  unit: "unit counterunit",
  policy: "archivepolicy archivepolicyname",
  sampleId: "sampleid",
};

type Role = keyof typeof HEADINGS;

const ROLES = new Map(
  Object.entries(HEADINGS).flatMap(([role, words]) => words.split(" ").map((word) => [word, role as Role])),
);

const REMARK = /[([]([^()[\]]{0,60})[)\]]$/;

/** Case, punctuation and a remark in brackets make no difference. */
function roleOf(heading: string): Role | undefined {
  if (heading.length > 100) return undefined;
  const word = heading
    .trim()
    .replace(REMARK, "")
    .toLowerCase()
    .replace(/[^\p{L}\d]/gu, "");
  return ROLES.get(word.replace(/utc$/, ""));
}

export const isTimeHeading = (heading: string): boolean => ["time", "date"].includes(roleOf(heading) ?? "");

export interface ColumnUse {
  heading: string;
  /** "series" is a column of one metric's values. */
  use: Exclude<Role, "id" | "name"> | "series" | "ignored";
}

const named = (series: SeriesName, text: string): SeriesName => {
  const id = canonicalUuid(text);
  return id ? { ...series, id } : { ...series, name: series.name || text };
};

/** For a key under which JSON lists measures. */
export const seriesCalled = (text: string): SeriesName => named(UNNAMED, text);

export class Columns {
  readonly uses: ColumnUse[];
  /** What the time's heading says in brackets, which may be a zone. */
  readonly timeRemark: string | undefined;
  readonly #at: Partial<Record<Role, number>> = {};
  /** Where there is a column for each metric. */
  readonly #series: number[] = [];
  #last: { key: string; series: SeriesName[] } | undefined;
  readonly #describesRows: boolean;

  /** Without a heading that says so, the first column is the time. Those that hold words hold no values. */
  constructor(
    private readonly headings: string[],
    line: number,
    holdsWords = (_index: number) => false,
  ) {
    const at = this.#at;
    const roles = headings.map(roleOf);
    if (!roles.includes("time")) roles[Math.max(roles.indexOf("date"), 0)] = "time";
    for (const [index, role] of roles.entries()) {
      const earlier = role && at[role];
      if (earlier !== undefined) {
        const message = `The columns ${quoted(headings[earlier])} and ${quoted(headings[index])} mean the same; remove one`;
        throw new Unreadable({ line, message });
      }
      if (role) at[role] = index;
    }
    if (at.value === undefined) {
      const unknown = [...headings.keys()].filter((index) => !roles[index] && headings[index] !== "");
      const rest = unknown.every(holdsWords) ? unknown : unknown.filter((index) => !holdsWords(index));
      const namesRows = (at.id ?? at.metric ?? at.name) !== undefined;
      if (rest.length === 0 || (namesRows && rest.length > 1)) {
        throw new Unreadable({ line, message: "No column is known to hold the values; name it “value”" });
      }
      if (namesRows) [at.value, roles[rest[0]]] = [rest[0], "value"];
      else this.#series = rest;
    }
    const ofSeries = new Set(this.#series);
    this.uses = headings.map((heading, index) => {
      const role = roles[index] ?? (ofSeries.has(index) ? "series" : "ignored");
      return { heading, use: role === "id" || role === "name" ? "metric" : role };
    });
    this.#describesRows = (at.id ?? at.resource ?? at.name ?? at.unit ?? at.policy) !== undefined;
    this.timeRemark = REMARK.exec(headings[at.time ?? 0] ?? "")?.[1];
  }

  timeIn(cells: string[]): string {
    const [date, time] = [textAt(cells, this.#at.date), textAt(cells, this.#at.time)];
    // A full timestamp needs no date beside it.
    return date && /^\d\d?(:|\s?[ap]m)/i.test(time) ? `${date} ${time}` : time;
  }

  /** `texts` spells the cells as the file does. `owner` is what the file has said of the series elsewhere. */
  rowOf(line: number, texts: string[], cells: (string | number)[] = texts, owner = UNNAMED, isCsv = true): Row {
    const at = this.#at;
    const plain = isCsv ? unguarded : String;
    const text = (role: Role) => plain(textAt(texts, at[role]));
    // The owner itself is passed on where a row adds nothing, since JSON may give its unit after its measures.
    const said = !this.#describesRows
      ? owner
      : {
          id: text("id") || owner.id,
          resource: text("resource") || owner.resource,
          name: text("name") || owner.name,
          unit: text("unit") || owner.unit,
          policy: text("policy") || owner.policy,
        };
    const series = at.metric === undefined ? said : named(said, text("metric"));
    const values =
      at.value === undefined
        ? this.#seriesOf(series, plain).map((its, place) => ({ series: its, cell: cells[this.#series[place]] ?? "" }))
        : [{ series, cell: cells[at.value] ?? "" }];
    return { line, time: this.timeIn(texts), granularity: text("granularity"), sampleId: text("sampleId"), values };
  }

  /** What each column of values is of, in a row that says `said`. Rows mostly say what the one before did. */
  #seriesOf(said: SeriesName, plain: (text: string) => string): SeriesName[] {
    const key = Object.values(said).join("\0");
    if (this.#last?.key !== key) {
      this.#last = { key, series: this.#series.map((index) => named(said, plain(this.headings[index]))) };
    }
    return this.#last.series;
  }
}

const textAt = (cells: string[], index: number | undefined): string =>
  index === undefined ? "" : (cells[index] ?? "");

/** The rows of a file, which can be read more than once. A number is the line of a row that holds nothing. */
export interface RowSource {
  format: "csv" | "json";
  separator: Separator | null;
  /** Of the first row, where rows have their own. Known once that is read. */
  columns: Columns | undefined;
  rows(findings: Findings): Iterable<Row | number>;
}
