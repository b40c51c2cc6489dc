import { healthRouter } from "./routers/health.ts";
import { metricsRouter } from "./routers/metrics.ts";
import { sessionRouter } from "./routers/session.ts";
import { router } from "./trpc.ts";

export const appRouter = router({
  health: healthRouter,
  metrics: metricsRouter,
  session: sessionRouter,
});

export type AppRouter = typeof appRouter;
