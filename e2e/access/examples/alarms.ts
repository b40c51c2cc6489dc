const watching = (v) => ({
  type: "gnocchi_resources_threshold",
  rule: {
    resource_type: "generic",
    resource_id: v.resource,
    metric: v.metricName,
    aggregation_method: "mean",
    granularity: 300,
    threshold: 1,
  },
});

const call = async (v, procedure, input) => (await v.asOwner(`POST /trpc/alarms.${procedure}`, input)).result.data.id;

const alarmOf = (v) => call(v, "create", { name: v.metricName, ...watching(v) });

const silencing = async (v) => ({
  match: { alarmId: await alarmOf(v) },
  comment: v.metricName,
  endsAt: (Date.parse(v.time) + 3_600_000) * 1000,
});

const ofOne = (more) => async (v) => ({ input: { id: await alarmOf(v), ...more } });

export const alarms = {
  "alarms.list": async (v) => {
    await alarmOf(v);
    return [{ input: {} }, { input: { projectId: v.project } }];
  },
  "alarms.counts": () => ({ input: {}, effect: "shared" }),
  "alarms.get": ofOne(),
  "alarms.create": (v) => ({ input: { name: v.spare, ...watching(v) } }),
  "alarms.update": ofOne({ enabled: false }),
  "alarms.setState": ofOne({ state: "alarm" }),
  "alarms.delete": ofOne(),
  "alarms.history": async (v) => [{ input: { alarmId: await alarmOf(v) } }, { input: {} }],
  "alarms.preview": (v) => ({ input: { ...watching(v), range: { last: 3_600_000_000 } } }),
  "alarms.quota": () => ({}),
  "alarms.silences": async (v) => {
    await call(v, "silence", await silencing(v));
    return {};
  },
  "alarms.silence": async (v) => ({ input: await silencing(v) }),
  "alarms.endSilence": async (v) => ({ input: { id: await call(v, "silence", await silencing(v)) } }),
};
