import {
  changeDashboard,
  createDashboard,
  dashboardChangeSchema,
  dashboardRefSchema,
  deleteDashboard,
  getDashboard,
  listDashboards,
  newDashboardSchema,
} from "@orzo/core/dashboards";
import { router, signedInProcedure } from "../trpc.ts";

export const dashboardsRouter = router({
  list: signedInProcedure.query(({ ctx }) => listDashboards(ctx.core, ctx.caller)),

  get: signedInProcedure.input(dashboardRefSchema).query(({ ctx, input }) => getDashboard(ctx.core, ctx.caller, input)),

  create: signedInProcedure
    .input(newDashboardSchema)
    .mutation(({ ctx, input }) => createDashboard(ctx.core, ctx.caller, input)),

  change: signedInProcedure
    .input(dashboardChangeSchema)
    .mutation(({ ctx, input }) => changeDashboard(ctx.core, ctx.caller, input)),

  delete: signedInProcedure
    .input(dashboardRefSchema)
    .mutation(({ ctx, input }) => deleteDashboard(ctx.core, ctx.caller, input)),
});
