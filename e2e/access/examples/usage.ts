/** The victim's resource started just now, so it needs a past in which to have used anything. */
async function periodOf(v) {
  await v.asOwner(`PATCH /v1/resource/generic/${v.resource}`, { started_at: v.time });
  const start = Date.parse(v.time) * 1000;
  return { start, stop: start + 3_600_000_000 };
}

const asking = async (v) => ({
  input: { metrics: [{ name: v.metricName, kind: "delta" }], ...(await periodOf(v)), groupBy: ["id", "user_id"] },
});

export const usage = {
  "usage.choices": () => ({}),
  "usage.report": asking,
  "usage.csv": asking,
};
