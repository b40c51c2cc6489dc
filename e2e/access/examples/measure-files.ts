const fileOf = (v) => [{ metric_id: v.metric, timestamp: v.time, value: 7 }];
const unnamed = (v) => [{ timestamp: v.time, value: 7 }];
const uploadOf = (v, options) => ({
  file: Buffer.from(JSON.stringify(unnamed(v))).toString("base64"),
  options: { metric: v.metric, ...options },
});

export const measureFiles = {
  "POST /v1/measures/import": (v) => [
    { effect: "reads", query: { dry_run: "true" }, body: fileOf(v) },
    { effect: "reads", query: { dry_run: "true", resource: v.resource, metric: v.metricName }, body: unnamed(v) },
    { body: fileOf(v) },
  ],
  "GET /v1/measures/export": (v) => [{ query: { metric: v.metric } }, { query: { resource: v.resource } }],

  "/trpc/measureFiles.import": null,
  "measureFiles.import": (v) => [{ effect: "reads", input: uploadOf(v, { dryRun: true }) }, { input: uploadOf(v, {}) }],
};
