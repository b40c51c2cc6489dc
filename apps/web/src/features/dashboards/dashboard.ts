import { api, type Inputs, type Outputs, refresh, trpc } from "../../api/trpc.ts";
import { encodeRange, type Range } from "../../time/range.ts";

export type Dashboard = Outputs["dashboards"]["get"];
export type SavedChart = Dashboard["charts"][number];

export const dashboardPath = (id: string, range?: Range): string =>
  `/dashboards/view/?${new URLSearchParams({ id, ...(range && { range: encodeRange(range) }) })}`;

/** Resolves once the change is in view. After a failure, which may come of another's change, the view is fresh too. */
export const changeDashboard = (id: string, change: Inputs["dashboards"]["change"]["change"]) =>
  api.dashboards.change.mutate({ id, change }).finally(() => refresh(trpc.dashboards));
