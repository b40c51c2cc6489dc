// The race's requests, in the API of Gnocchi and Orzo and in that of VictoriaMetrics.
import { range } from "../lib/lists.mjs";
import { iso, METERS, MONTH, START, STEP } from "./cloud.mjs";

export const RACE_POLICY = {
  name: "race",
  definition: [
    { granularity: 300, timespan: "30 days" },
    { granularity: 3600, timespan: "365 days" },
  ],
  aggregation_methods: ["mean", "min", "max", "sum", "count", "std"],
};

export const backlogOf = async (call) => JSON.parse(await call("/v1/status?details=false")).storage.summary.measures;

export function gnocchiApi({ vms, month }, call, { type = "vm", policy = RACE_POLICY.name } = {}) {
  const post = (path, body) => call(path, JSON.stringify(body));
  const pathOf = (vm, meter) => `/v1/resource/generic/${vm.id}/metric/${meter}/measures`;
  const measures = (vm, meter, start) => call(`${pathOf(vm, meter)}?granularity=300&start=${start}`);
  const pointsOf = (vm, meter, steps) =>
    steps.map((step) => ({ timestamp: iso(START + step * STEP, vm.micros[step]), value: vm.values[meter][step] }));
  const metricsOf = (vm, steps) => Object.fromEntries(METERS.map((name, meter) => [name, pointsOf(vm, meter, steps)]));
  return {
    async prepare() {
      await post("/v1/archive_policy", { ...RACE_POLICY, name: policy });
      await post("/v1/resource_type", { name: type, attributes: { flavor: { type: "string", required: true } } });
    },
    create(vm) {
      const names = vm === vms[0] ? [...METERS, "month"] : METERS;
      return post(`/v1/resource/${type}`, {
        id: vm.id,
        project_id: vm.project,
        flavor: `f${vm.values[2][0]}`,
        started_at: iso(START),
        metrics: Object.fromEntries(names.map((name) => [name, { archive_policy_name: policy }])),
      });
    },
    encode: (group, steps) => JSON.stringify(Object.fromEntries(group.map((vm) => [vm.id, metricsOf(vm, steps)]))),
    send: (body) => call("/v1/batch/resources/metrics/measures", body),
    sendMonth: () =>
      post(
        pathOf(vms[0], "month"),
        range(0, MONTH).map((step) => ({ timestamp: iso(START - (MONTH - step) * STEP), value: month[step] })),
      ),
    has: async (vm, meter, step) =>
      JSON.parse(await measures(vm, METERS[meter], START + step * STEP))[0]?.[2] === vm.values[meter][step],
    settled: async () => (await backlogOf(call)) === 0,
    readMonth: (skip) => measures(vms[0], "month", START - (MONTH - skip) * STEP),
    monthValues: (answer) => answer.map((point) => point[2]),
    bill: (run) =>
      post(`/v1/aggregates?granularity=3600&groupby=project_id&fill=0&start=${START}&stop=${START + 86400 - run}`, {
        operations: "(aggregate sum (metric memory.usage max))",
        resource_type: type,
        search: {},
      }),
    billValues: (answer) => answer.flatMap((group) => group.measures.measures.aggregated.map((point) => point[2])),
  };
}

export function victoriaApi({ vms, month }, call) {
  const line = (name, vm, timestamps, values) =>
    JSON.stringify({
      metric: { __name__: name.replace(".", "_"), vm: vm.id, project: vm.project },
      timestamps,
      values,
    });
  const linesOf = (vm, steps) => {
    const times = steps.map((step) => (START + step * STEP) * 1000 + 1 + Math.floor(vm.micros[step] / 1000));
    const valuesOf = (meter) => steps.map((step) => vm.values[meter][step]);
    return METERS.map((name, meter) => line(name, vm, times, valuesOf(meter)));
  };
  const flush = () => call("/internal/force_flush").then(() => true);
  const raw = (name, vm, start) =>
    call(`/api/v1/export?start=${start}&match[]=${encodeURIComponent(`${name.replace(".", "_")}{vm="${vm.id}"}`)}`);
  const send = (body) => call("/api/v1/import", body);
  const billQuery = encodeURIComponent("sum by (project) (max_over_time(memory_usage[1h]))");
  return {
    encode: (group, steps) => group.flatMap((vm) => linesOf(vm, steps)).join("\n"),
    send,
    sendMonth() {
      const times = range(0, MONTH).map((step) => (START - (MONTH - step) * STEP) * 1000);
      return send(line("month", vms[0], times, [...month]));
    },
    has: async (vm, meter, step) => (await flush()) && (await raw(METERS[meter], vm, START + step * STEP)) !== "",
    settled: flush,
    readMonth: async (skip) =>
      `[${(await raw("month", vms[0], START - (MONTH - skip) * STEP)).trim().replaceAll("\n", ",")}]`,
    monthValues: (answer) => answer.flatMap((block) => block.values),
    bill: () =>
      call(`/api/v1/query_range?nocache=1&step=3600&start=${START + 3600}&end=${START + 86400}&query=${billQuery}`),
    billValues: (answer) => answer.data.result.flatMap((group) => group.values.map((point) => Number(point[1]))),
  };
}
