// The shapes that measures have in JSON: records, Gnocchi's answers, and the bodies that it takes.
import { Columns, isTimeHeading, type Row, type RowSource, type SeriesName, seriesCalled, UNNAMED } from "./columns.ts";
import { overLimit, Unreadable } from "./findings.ts";
import { JsonCursor } from "./json-cursor.ts";
import { FILE_LIMITS } from "./schemas.ts";

type Rows = Generator<Row | number>;

const TUPLES: Record<number, string[]> = { 2: ["timestamp", "value"], 3: ["timestamp", "granularity", "value"] };
const MAX_FIELDS = FILE_LIMITS.metrics + 10;
const MAX_KEY_SETS = 100;

/** Keys of an object that holds a list of measures and names no metric. */
const WRAPPERS = ["measures", "aggregated", "data"];

/** A title in square brackets is not a list. */
export const looksLikeJson = (text: string): boolean =>
  /^\s*(?:\{|\[\s*(?:[[\]{"\d/-]|$))/.test(text.slice(0, 1 << 16).replace(/^\/\/.*/gm, ""));

const ownerUnder = (key: string): SeriesName => (WRAPPERS.includes(key.toLowerCase()) ? UNNAMED : seriesCalled(key));

const isNested = (json: JsonCursor) => json.peek() === "[" || json.peek() === "{";

class JsonRows implements RowSource {
  readonly format = "json";
  readonly separator = null;
  columns: Columns | undefined;
  readonly #byKeys = new Map<string, Columns>();

  constructor(private readonly text: string) {}

  /** Values may follow each other, as in JSON Lines. */
  *rows(): Rows {
    const json = new JsonCursor(this.text);
    while (json.peek()) {
      if (json.peek() === "[") yield* this.#list(json, UNNAMED);
      else if (json.ahead(() => this.#isRecord(json))) yield this.#record(json, UNNAMED);
      else yield* this.#batch(json);
    }
  }

  #isRecord(json: JsonCursor): boolean {
    for (let more = json.open("{"), fields = 0; more && fields < MAX_FIELDS; more = json.more("}"), fields++) {
      const key = json.key();
      if (isNested(json)) return false;
      if (isTimeHeading(key)) return true;
      json.value();
    }
    return false;
  }

  *#list(json: JsonCursor, owner: SeriesName): Rows {
    yield json.line;
    for (let more = json.open("["); more; more = json.more("]")) yield this.#record(json, owner);
  }

  /** Lists by metric, or by resource and then by name. */
  *#batch(json: JsonCursor): Rows {
    yield json.line;
    for (let more = json.open("{"); more; more = json.more("}")) {
      const key = json.key();
      yield json.line;
      if (json.peek() === "[") {
        yield* this.#list(json, ownerUnder(key));
        continue;
      }
      if (json.peek() !== "{") throw json.expected("a list of measures, or a measure with a timestamp,");
      for (let another = json.open("{"); another; another = json.more("}")) {
        const name = json.key();
        yield* this.#entry(json, WRAPPERS.includes(key) ? ownerUnder(name) : { ...UNNAMED, resource: key, name });
      }
    }
  }

  /** A list, or an object that holds one beside what is needed to create the metric. That may come after the list. */
  *#entry(json: JsonCursor, owner: SeriesName): Rows {
    if (json.peek() === "[") return yield* this.#list(json, owner);
    const described = { ...owner };
    for (let more = json.open("{"); more; more = json.more("}")) {
      const key = json.key().toLowerCase();
      yield json.line;
      if (key === "measures") yield* this.#list(json, described);
      else if (key === "unit") described.unit = json.value().replace(/^null$/, "");
      else if (key === "archive_policy_name") described.policy = json.value().replace(/^null$/, "");
      else throw new Unreadable({ line: json.line, message: "A metric takes measures, unit and archive_policy_name" });
    }
  }

  #record(json: JsonCursor, owner: SeriesName): Row {
    if (!isNested(json)) throw json.expected("a measure");
    const isTuple = json.peek() === "[";
    const { line } = json;
    const [keys, texts, cells] = [[] as string[], [] as string[], [] as (string | number)[]];
    for (let more = json.open(isTuple ? "[" : "{"); more; more = json.more(isTuple ? "]" : "}")) {
      if (!isTuple) keys.push(json.key());
      const isString = json.peek() === '"';
      const text = json.value();
      if (texts.push(isString || text !== "null" ? text : "") > MAX_FIELDS)
        throw overLimit(line, MAX_FIELDS, "fields in a record");
      cells.push(isString || Number.isNaN(Number(text)) ? text : Number(text));
    }
    const columns = this.#columnsOf(isTuple ? TUPLES[texts.length] : keys, line);
    return columns.rowOf(line, texts, cells, owner, false);
  }

  #columnsOf(keys: string[] | undefined, line: number): Columns {
    const signature = keys?.join("\n") ?? "";
    let columns = this.#byKeys.get(signature);
    if (!columns) {
      if (!keys?.some(isTimeHeading)) {
        const message =
          "A measure is an object with “timestamp” and “value”, or a list of a time, a granularity and a value";
        throw new Unreadable({ line, message });
      }
      if (this.#byKeys.size === MAX_KEY_SETS) this.#byKeys.clear();
      columns = new Columns(keys, line);
      this.#byKeys.set(signature, columns);
    }
    this.columns ??= columns;
    return columns;
  }
}

export const jsonRows = (text: string): RowSource => new JsonRows(text);
