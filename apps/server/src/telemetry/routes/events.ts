import { OrzoError } from "@orzo/core";
import { floatRepr, toJson } from "@orzo/core/expression";
import type { Event, Trait } from "@orzo/core/pipeline";
import { describeTraits, type Filter, getEvent, listEvents, listEventTypes, listTraitValues } from "@orzo/core/samples";
import type { Exchange, Routes } from "../../gnocchi/exchange.ts";
import { Arguments, booleanOf } from "../wire/arguments.ts";
import { fault, invalidInput, shown } from "../wire/faults.ts";
import { COMPARISONS, readTerms, type Term, typedValue } from "../wire/simple-query.ts";
import { timeView } from "../wire/views.ts";

const TYPE_NAMES = { int: "integer", float: "float", text: "string", datetime: "datetime" };

/** The fields that are not traits, each with its one operator. */
const OWN_FIELDS = new Map<string, Term["op"]>([
  ["event_type", "eq"],
  ["message_id", "eq"],
  ["start_timestamp", "ge"],
  ["end_timestamp", "le"],
]);

function filterOf(term: Term): Filter {
  const { field, op } = term;
  const only = OWN_FIELDS.get(field);
  if (!only) {
    const type = term.type || "string";
    const value = typedValue({ ...term, type }, Object.values(TYPE_NAMES));
    const stored = Object.entries(TYPE_NAMES).find(([, name]) => name === type)?.[0];
    return { op: COMPARISONS[op], field: `traits.${stored}:${field}`, value };
  }
  // Before Mitaka the two bounds of time were given with eq.
  if (op !== only && op !== "eq") {
    throw fault(`Operator ${op} is not supported. Only \`${only}' operator is available for field ${field}`);
  }
  if (only === "eq") return { op: "=", field, value: term.value };
  return { op: COMPARISONS[only], field: "generated", value: typedValue({ ...term, type: "datetime" }) };
}

function isDescending(args: Arguments): boolean {
  const sorts = args.texts("sort");
  const unknown = sorts.find(
    (sort, at) => !/^generated(:(asc|desc))?$/.test(sort) && !(at > 0 && /^message_id\b/.test(sort)),
  );
  if (unknown !== undefined) throw invalidInput("sort", unknown, "the sort key is generated, with :asc or :desc");
  return sorts[0] === "generated:desc";
}

async function afterMarker({ core, caller }: Exchange, marker: string, allProjects: boolean) {
  try {
    return { time: (await getEvent(core, caller, marker, { allProjects })).generated, message_id: marker };
  } catch (error) {
    throw error instanceof OrzoError && error.kind === "not-found" ? fault(`Invalid marker ${shown(marker)}`) : error;
  }
}

function traitView({ name, type, value }: Trait) {
  const text = type === "datetime" ? timeView(value) : type === "float" ? floatRepr(value) : String(value);
  return { name, type: TYPE_NAMES[type], value: text };
}

const eventView = (event: Event) => ({
  ...event,
  generated: timeView(event.generated),
  traits: event.traits.map(traitView),
});

export const eventRoutes: Routes = {
  "/v2/events": {
    async GET(exchange) {
      const args = new Arguments(exchange, ["q", "limit", "sort", "marker"]);
      const terms = readTerms(args);
      const allProjects = terms.some(({ field, value }) => field === "all_tenants" && booleanOf(value));
      const marker = args.text("marker");
      const events = await listEvents(exchange.core, exchange.caller, {
        filter: { op: "and", filters: terms.filter(({ field }) => field !== "all_tenants").map(filterOf) },
        descending: isDescending(args),
        allProjects,
        after: marker ? await afterMarker(exchange, marker, allProjects) : undefined,
        limit: args.limit,
      });
      return toJson(events.map(eventView));
    },
  },
  "/v2/events/:id": {
    GET: async ({ core, caller, params }) =>
      toJson(eventView(await getEvent(core, caller, params.id, { allProjects: true }))),
  },
  "/v2/event_types": {
    GET: ({ core, caller }) => listEventTypes(core, caller),
  },
  "/v2/event_types/:eventType/traits": {
    GET: async ({ core, caller, params }) =>
      (await describeTraits(core, caller, params.eventType)).map(({ name, type }) => ({
        name,
        type: TYPE_NAMES[type],
      })),
  },
  "/v2/event_types/:eventType/traits/:trait": {
    GET: async ({ core, caller, params }) =>
      (await listTraitValues(core, caller, params.eventType, params.trait)).map(traitView),
  },
};
