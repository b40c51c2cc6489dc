/** The victim's resource started just now, so it needs a past in which to have used anything. */
async function periodOf(v) {
  await v.asOwner(`PATCH /v1/resource/generic/${v.resource}`, { started_at: v.time });
  const start = Date.parse(v.time) * 1000;
  return { start, stop: start + 3_600_000_000 };
}

const asking = async (v) => ({
  input: { metrics: [{ name: v.metricName, kind: "delta" }], ...(await periodOf(v)), groupBy: ["id", "user_id"] },
});

async function queryOf(v) {
  await periodOf(v);
  return { metric: v.metricName, kind: "delta", start: v.time, groupby: "id" };
}

export const usage = {
  "GET /v1/usage": async (v) => {
    const query = await queryOf(v);
    return [{ query }, { query: { ...query, format: "csv" } }];
  },
  "POST /v1/usage": async (v) => ({ effect: "reads", query: await queryOf(v), body: { "=": { id: v.resource } } }),

  "usage.choices": () => ({}),
  "usage.report": asking,
  "usage.csv": asking,
};
