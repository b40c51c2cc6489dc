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

  "/*": null,
  "/v1/*": null,
  "/trpc/:path": null,
};
