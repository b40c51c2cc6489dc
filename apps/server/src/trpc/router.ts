import { healthRouter } from "./routers/health.ts";
import { metricsRouter } from "./routers/metrics.ts";
import { sessionRouter } from "./routers/session.ts";
import { tokensRouter } from "./routers/tokens.ts";
import { usersRouter } from "./routers/users.ts";
import { router } from "./trpc.ts";

export const appRouter = router({
  health: healthRouter,
  metrics: metricsRouter,
  session: sessionRouter,
  tokens: tokensRouter,
  users: usersRouter,
});

export type AppRouter = typeof appRouter;
