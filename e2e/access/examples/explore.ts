const range = { last: 3_600_000_000 };

const queriesOf = (v) => {
  const resources = { type: "generic", filter: `id = ${v.resource}`, groupBy: ["user_id"] };
  return [
    { by: "id", metrics: [v.metric], band: true },
    { by: "name", name: "*", resources },
    { by: "expression", expression: `(metric ${v.metric} mean)` },
  ];
};

const asking = (more) => (v) => queriesOf(v).map((query) => ({ input: { query, range, ...more } }));

async function dashboardOf(v) {
  const charts = [{ title: v.metricName, query: queriesOf(v)[0] }];
  return (await v.asOwner("POST /trpc/dashboards.create", { name: `${v.metricName} ${v.spare}`, charts })).result.data
    .id;
}

export const explore = {
  "explore.chart": asking({ columns: 100 }),
  "explore.table": asking(),
  "explore.values": asking(),
  "explore.metrics": () => ({ input: { search: "" } }),
  "explore.names": () => ({ input: {} }),
  "explore.types": () => ({ effect: "shared" }),

  "dashboards.list": async (v) => {
    await dashboardOf(v);
    return {};
  },
  "dashboards.get": async (v) => ({ input: { id: await dashboardOf(v) } }),
  "dashboards.create": (v) => ({ makesOwn: true, input: { name: v.spare } }),
  "dashboards.change": async (v) => ({
    input: { id: await dashboardOf(v), change: { action: "rename", name: v.spare } },
  }),
  "dashboards.delete": async (v) => ({ input: { id: await dashboardOf(v) } }),
};
