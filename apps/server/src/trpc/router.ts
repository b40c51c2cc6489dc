import { alarmsRouter } from "./routers/alarms.ts";
import { archiveRouter } from "./routers/archive.ts";
import { dashboardsRouter } from "./routers/dashboards.ts";
import { deliveriesRouter } from "./routers/deliveries.ts";
import { exploreRouter } from "./routers/explore.ts";
import { healthRouter } from "./routers/health.ts";
import { measureFilesRouter } from "./routers/measure-files.ts";
import { measuresRouter } from "./routers/measures.ts";
import { metricsRouter } from "./routers/metrics.ts";
import { deadLettersRouter, notificationsRouter } from "./routers/notifications.ts";
import { paletteRouter } from "./routers/palette.ts";
import { pipelinesRouter } from "./routers/pipelines.ts";
import { policiesRouter } from "./routers/policies.ts";
import { pollstersRouter } from "./routers/pollsters.ts";
import { resourceTypesRouter } from "./routers/resource-types.ts";
import { resourcesRouter } from "./routers/resources.ts";
import { rulesRouter } from "./routers/rules.ts";
import { sessionRouter } from "./routers/session.ts";
import { tokensRouter } from "./routers/tokens.ts";
import { usageRouter } from "./routers/usage.ts";
import { usersRouter } from "./routers/users.ts";
import { router } from "./trpc.ts";

export const appRouter = router({
  alarms: alarmsRouter,
  archive: archiveRouter,
  dashboards: dashboardsRouter,
  deadLetters: deadLettersRouter,
  deliveries: deliveriesRouter,
  explore: exploreRouter,
  health: healthRouter,
  measureFiles: measureFilesRouter,
  measures: measuresRouter,
  metrics: metricsRouter,
  notifications: notificationsRouter,
  resources: resourcesRouter,
  resourceTypes: resourceTypesRouter,
  palette: paletteRouter,
  pipelines: pipelinesRouter,
  pollsters: pollstersRouter,
  policies: policiesRouter,
  rules: rulesRouter,
  session: sessionRouter,
  tokens: tokensRouter,
  usage: usageRouter,
  users: usersRouter,
});

export type AppRouter = typeof appRouter;
