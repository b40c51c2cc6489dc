// The package's `orzo/client`. types/client.d.ts declares and documents it.
import type * as Declared from "../../../../types/client.d.ts";
import { Connection, ClientError as Failure } from "./connection.ts";

export const ClientError: typeof Declared.ClientError = Failure;

interface Counter extends Declared.Origin {
  message_id: string;
  counter_name: string;
  counter_type: Declared.MeterType;
  counter_unit: string;
  counter_volume: number;
  timestamp: string;
  resource_metadata: Record<string, string>;
}

function sampleOf(counter: Counter): Declared.Sample {
  const { message_id: id, counter_name: meter, counter_type: type, counter_unit: unit, ...more } = counter;
  const { counter_volume: volume, resource_metadata: metadata, ...rest } = more;
  return { id, meter, type, unit, volume, ...rest, metadata };
}

function searchOf(options: Declared.ListOptions & Declared.StatisticsOptions = {}): URLSearchParams {
  const { query = [], groupby = [], aggregates = [], limit, period } = options;
  const search = new URLSearchParams();
  const add = (values: Record<string, unknown>) => {
    for (const [key, value] of Object.entries(values)) if (value !== undefined) search.append(key, String(value));
  };
  for (const { field, op = "eq", value, type = "" } of query)
    add({ "q.field": field, "q.op": op, "q.value": value, "q.type": type });
  for (const field of groupby) add({ groupby: field });
  for (const it of aggregates)
    add({ "aggregate.func": it.func, "aggregate.param": "param" in it ? it.param : undefined });
  add({ limit, period });
  return search;
}

export const createClient: typeof Declared.createClient = (options) => {
  const connection = new Connection(options);
  const meterPath = (meter: string) => `meters/${encodeURIComponent(meter)}`;
  const alarmPath = (id: string) => `alarms/${encodeURIComponent(id)}`;
  return {
    listMeters: (list) => connection.call(`meters?${searchOf(list)}`),
    listResources: (list) => connection.call(`resources?${searchOf(list)}`),
    listEvents: (list) => connection.call(`events?${searchOf(list)}`),
    statistics: (meter, asked) => connection.call(`${meterPath(meter)}/statistics?${searchOf(asked)}`),

    listAlarms: (list) => connection.call(`alarms?${searchOf(list)}`),
    getAlarm: (id) => connection.call(alarmPath(id)),
    createAlarm: (alarm) => connection.call("alarms", alarm),
    replaceAlarm: (id, alarm) => connection.call(alarmPath(id), alarm, "PUT"),
    deleteAlarm: (id) => connection.call(alarmPath(id), undefined, "DELETE"),
    alarmHistory: (id, list) => connection.call(`${alarmPath(id)}/history?${searchOf(list)}`),

    listSamples({ meter, query = [], limit } = {}) {
      const ofMeter = meter === undefined ? [] : [{ field: "meter", value: meter }];
      return connection.call(`samples?${searchOf({ query: [...ofMeter, ...query], limit })}`);
    },

    querySamples: ({ filter, orderby, limit } = {}) =>
      connection.call("query/samples", { filter: JSON.stringify(filter), orderby: JSON.stringify(orderby), limit }),

    async createSamples(meter, samples) {
      const counters = samples.map(({ type, unit, volume, metadata, ...rest }) => ({
        ...{ counter_name: meter, counter_type: type, counter_unit: unit, counter_volume: volume },
        ...{ resource_metadata: metadata, ...rest },
      }));
      return (await connection.call<Counter[]>(meterPath(meter), counters)).map(sampleOf);
    },
  };
};
