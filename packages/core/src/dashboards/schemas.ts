// The console's forms use these, so nothing here may import Node or Prisma.
import { z } from "zod";
import { storableText } from "../indexer/text.ts";
import { chartQuerySchema } from "../query/explore/chart-query.ts";

export const DASHBOARD_LIMITS = { charts: 48, perProject: 200, name: 100 };

const label = storableText
  .trim()
  .min(1, "must not be empty")
  .max(DASHBOARD_LIMITS.name, `must be at most ${DASHBOARD_LIMITS.name} characters`);

export const dashboardNameSchema = label;
export const chartTitleSchema = label;

const chartSchema = z.strictObject({ title: chartTitleSchema, query: chartQuerySchema });

export const newDashboardSchema = z.strictObject({
  name: dashboardNameSchema,
  charts: z.array(chartSchema).max(DASHBOARD_LIMITS.charts).default([]),
});

export const dashboardRefSchema = z.strictObject({ id: storableText.max(64) });

const chartId = storableText.max(64);

/** Each names what it changes and no more, so that two people's changes both stand. */
export const dashboardChangeSchema = dashboardRefSchema.extend({
  change: z.discriminatedUnion("action", [
    z.strictObject({ action: z.literal("rename"), name: dashboardNameSchema }),
    chartSchema.extend({ action: z.literal("add") }),
    chartSchema.extend({ action: z.literal("replace"), chartId }),
    z.strictObject({ action: z.literal("move"), chartId, to: z.int().min(0) }),
    z.strictObject({ action: z.literal("remove"), chartId }),
  ]),
});

export type NewDashboard = z.input<typeof newDashboardSchema>;
export type DashboardChart = z.output<typeof chartSchema> & { id: string };
