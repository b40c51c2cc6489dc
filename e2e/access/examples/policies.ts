const shared = () => ({ effect: "shared" });
const change = (input) => ({ by: "admin", input });
const definition = [{ granularity: 300_000_000, points: 20 }];

export const policies = {
  "policies.list": shared,
  "policies.defaultMethods": shared,
  "policies.metricCounts": shared,
  "policies.metricNames": () => ({ input: { name: "low" } }),
  "policies.create": (v) => change({ name: v.unused, definition }),
  "policies.update": (v) => change({ name: v.spare, definition }),
  "policies.delete": (v) => change({ name: v.spare }),

  "rules.list": shared,
  "rules.create": (v) => change({ name: v.unused, metricPattern: "x", policyName: "low" }),
  "rules.rename": (v) => change({ oldName: v.spare, name: v.unused }),
  "rules.delete": (v) => change({ name: v.spare }),
};
