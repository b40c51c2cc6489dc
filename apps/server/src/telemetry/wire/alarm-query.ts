// Aodh's queries, of alarms and of their history.
import { spansProjects } from "@orzo/core";
import { ALARM_LIMITS } from "@orzo/core/alarms";
import type { SortKey } from "@orzo/core/indexer";
import type { Filter } from "@orzo/core/samples";
import type { Exchange } from "../../gnocchi/exchange.ts";
import { Arguments, limitOf } from "./arguments.ts";
import { readComplexQuery } from "./complex-query.ts";
import { fault, invalidInput, refuseOtherProjects } from "./faults.ts";
import { COMPARISONS, readTerms, type Term, typedValue, type ValueType } from "./simple-query.ts";

interface Subject {
  /** Core's name for each of the API's fields, and its type unless that is text. */
  fields: Record<string, [name: string, type?: ValueType]>;
  /** Core's field for the project that a row belongs to. */
  owner: string;
}

export interface ListQuery {
  filter: Filter | undefined;
  allProjects: boolean;
  sort: SortKey[] | undefined;
  marker?: string;
  /** Beyond any list if none was given. */
  limit: number;
}

const COMMON: Subject["fields"] = {
  type: ["type"],
  severity: ["severity"],
  timestamp: ["changedAt", "datetime"],
  project_id: ["projectId"],
  project: ["projectId"],
  user_id: ["userId"],
  user: ["userId"],
};

export const ALARMS: Subject = {
  fields: {
    ...COMMON,
    alarm_id: ["id"],
    name: ["name"],
    description: ["description"],
    meter: ["meter"],
    enabled: ["enabled", "boolean"],
    repeat_actions: ["repeatActions", "boolean"],
    state: ["state"],
    state_reason: ["stateReason"],
    state_timestamp: ["stateChangedAt", "datetime"],
    evaluate_timestamp: ["evaluatedAt", "datetime"],
  },
  owner: "projectId",
};

export const HISTORY: Subject = {
  fields: { ...COMMON, event_id: ["id"], alarm_id: ["alarmId"], detail: ["detail"], on_behalf_of: ["onBehalfOf"] },
  owner: "onBehalfOf",
};

const lookUp = ({ fields }: Subject, name: string) => (Object.hasOwn(fields, name) ? fields[name] : undefined);

function fieldOf(subject: Subject, name: string, argument: string) {
  const field = lookUp(subject, name);
  if (field) return field;
  throw invalidInput(argument, name, `only fields ${Object.keys(subject.fields).join(", ")} are allowed`);
}

function conditionOf(subject: Subject, term: Term) {
  const [field, type = "string"] = fieldOf(subject, term.field, "field");
  return { op: COMPARISONS[term.op], field, value: typedValue({ ...term, type }) };
}

function sortKeyOf(subject: Subject, text: string): SortKey {
  const [, name, direction = "asc"] = /^(.*?)(?::(asc|desc))?$/is.exec(text) ?? [];
  return { key: fieldOf(subject, name, "sort")[0], descending: direction.toLowerCase() === "desc" };
}

export function readSimpleQuery(exchange: Exchange, subject: Subject): ListQuery {
  const { caller } = exchange;
  const args = new Arguments(exchange, ["q", "sort", "limit", "marker", "all_projects"]);
  const terms = readTerms(args);
  const isWidening = ({ field }: Term) => field === "all_projects";
  const filters = terms.filter((term) => !isWidening(term)).map((term) => conditionOf(subject, term));
  const filter = filters.length > 0 ? ({ op: "and", filters } as const) : undefined;
  refuseOtherProjects(caller, filter, subject.owner);
  return {
    filter,
    allProjects:
      args.flag("all_projects") ||
      terms.some((term) => isWidening(term) && typedValue({ ...term, type: "boolean" })) ||
      (spansProjects(caller) && filters.some(({ field }) => field === subject.owner)),
    sort: args.texts("sort").map((text) => sortKeyOf(subject, text)),
    marker: args.text("marker"),
    limit: limitOf(args.text("limit"), Infinity),
  };
}

/** As in Aodh, an administrator's covers all projects. */
export function readSearch({ request, caller }: Exchange, subject: Subject): ListQuery {
  const { filter, orderBy, limit } = readComplexQuery(request, {
    fieldOf: (name) => lookUp(subject, name)?.[0],
    timeFields: Object.values(subject.fields).flatMap(([name, type]) => (type === "datetime" ? name : [])),
    defaultLimit: Infinity,
  });
  refuseOtherProjects(caller, filter, subject.owner);
  const sort = orderBy?.map(({ field, descending }) => ({ key: field, descending }));
  return { filter, allProjects: spansProjects(caller), sort, limit };
}

/** Aodh's lists have no default limit, so one that is too long is refused rather than cut short. */
export async function wholeList<Row extends { id: string }>(
  query: ListQuery,
  list: (page: ListQuery) => Promise<Row[]>,
): Promise<Row[]> {
  const most = ALARM_LIMITS.rows;
  const rows = await list({ ...query, limit: Math.min(query.limit, most) });
  const mayHaveMore = query.limit > most && rows.length === most;
  if (mayHaveMore && (await list({ ...query, marker: rows[most - 1].id, limit: 1 })).length > 0) {
    throw fault(`The list has more than ${most} rows; page through it with limit and marker`);
  }
  return rows;
}
