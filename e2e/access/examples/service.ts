const open = () => ({ open: true, effect: "shared" });

export const service = {
  "GET /": open,
  "GET /healthcheck": open,
  "GET /v1": open,
  "GET /v1/capabilities": open,
  "GET /v1/influxdb/ping": open,
  "GET /v1/status": () => ({ by: "admin" }),
  "GET /metrics": () => ({ by: "admin", effect: "shared" }),
  "health.current": () => ({ by: "admin", effect: "shared" }),
  "health.history": () => ({ by: "admin", effect: "shared", input: { range: { last: 3_600_000_000 }, columns: 100 } }),
  "health.nodes": () => ({ by: "admin", effect: "shared" }),
  "health.project": () => ({}),

  "/*": null,
  "/v1/*": null,
  "/trpc/:path": null,
};
