import { randomUUID } from "node:crypto";
import type { Dashboard as DashboardRow } from "@orzo/prisma/sqlite";
import type { z } from "zod";
import {
  type Caller,
  type Micros,
  mayCreate,
  mayDelete,
  mayRead,
  mayWrite,
  OrzoError,
  parseInput,
  requirePermission,
  spansProjects,
} from "../base/index.ts";
import type { Core } from "../core.ts";
import { isUniqueViolation, type Queries } from "../indexer/database.ts";
import {
  DASHBOARD_LIMITS,
  type DashboardChart,
  dashboardChangeSchema,
  dashboardRefSchema,
  type NewDashboard,
  newDashboardSchema,
} from "./schemas.ts";

export interface ListedDashboard {
  id: string;
  name: string;
  creator: string;
  chartCount: number;
  changedAt: Micros;
}

export interface Dashboard extends ListedDashboard {
  /** They hold queries, not data: each viewer sees the metrics that they may read. */
  charts: DashboardChart[];
}

type Ref = z.input<typeof dashboardRefSchema>;
type Change = z.output<typeof dashboardChangeSchema>["change"];

const LISTED = { id: true, name: true, creator: true, chartCount: true, changedAt: true } as const;

const ownerOf = ({ project, creator }: Caller) => (project ? `:${project}` : creator);

function listedFromRow({ id, name, creator, chartCount, changedAt }: Pick<DashboardRow, keyof typeof LISTED>) {
  return { id, name, creator, chartCount, changedAt: Number(changedAt) };
}

const fromRow = (row: DashboardRow): Dashboard => ({ ...listedFromRow(row), charts: JSON.parse(row.charts) });

const contentOf = (core: Core, name: string, charts: DashboardChart[]) => ({
  name,
  charts: JSON.stringify(charts),
  chartCount: charts.length,
  changedAt: BigInt(core.clock()),
});

async function readDashboard(queries: Queries, caller: Caller, id: string): Promise<Dashboard> {
  const row = await queries.dashboard.findUnique({ where: { id } });
  if (row && mayRead(caller, row.creator, null)) return fromRow(row);
  throw new OrzoError("not-found", `Dashboard ${id} does not exist`);
}

async function write(core: Core, work: (tx: Queries) => Promise<DashboardRow>): Promise<Dashboard> {
  try {
    return fromRow(await core.database.transaction(work));
  } catch (error) {
    if (!isUniqueViolation(error)) throw error;
    throw new OrzoError("conflict", "There is a dashboard of this name already", { field: ["name"] });
  }
}

/** It belongs to the caller's project, in which its name must be new. */
export async function createDashboard(core: Core, caller: Caller, input: NewDashboard): Promise<Dashboard> {
  requirePermission(mayCreate(caller), "create dashboards");
  const { name, charts } = parseInput(newDashboardSchema, input);
  const owner = ownerOf(caller);
  const numbered = charts.map((chart) => ({ id: randomUUID(), ...chart }));
  return write(core, async (tx) => {
    if ((await tx.dashboard.count({ where: { owner } })) >= DASHBOARD_LIMITS.perProject) {
      throw new OrzoError(
        "too-large",
        `A project may have ${DASHBOARD_LIMITS.perProject} dashboards; delete one first`,
      );
    }
    const data = { id: randomUUID(), owner, creator: caller.creator, ...contentOf(core, name, numbered) };
    return tx.dashboard.create({ data });
  });
}

export async function getDashboard(core: Core, caller: Caller, ref: Ref): Promise<Dashboard> {
  return readDashboard(core.database.queries, caller, parseInput(dashboardRefSchema, ref).id);
}

/** By name. */
export async function listDashboards(core: Core, caller: Caller): Promise<ListedDashboard[]> {
  const where = spansProjects(caller) ? {} : { owner: ownerOf(caller) };
  const rows = await core.database.queries.dashboard.findMany({ where, select: LISTED });
  return rows.map(listedFromRow).sort((a, b) => a.name.localeCompare(b.name, "en") || (a.id < b.id ? -1 : 1));
}

function chartsAfter(charts: DashboardChart[], change: Change): DashboardChart[] {
  if (change.action === "rename") return charts;
  if (change.action === "add") {
    if (charts.length >= DASHBOARD_LIMITS.charts) {
      throw new OrzoError("too-large", `A dashboard may have ${DASHBOARD_LIMITS.charts} charts; remove one first`);
    }
    return [...charts, { id: randomUUID(), title: change.title, query: change.query }];
  }
  const at = charts.findIndex(({ id }) => id === change.chartId);
  if (at < 0) throw new OrzoError("not-found", "This chart is no longer on the dashboard");
  if (change.action === "replace") return charts.with(at, { ...charts[at], title: change.title, query: change.query });
  const others = charts.toSpliced(at, 1);
  return change.action === "move" ? others.toSpliced(change.to, 0, charts[at]) : others;
}

export async function changeDashboard(
  core: Core,
  caller: Caller,
  input: z.input<typeof dashboardChangeSchema>,
): Promise<Dashboard> {
  const { id, change } = parseInput(dashboardChangeSchema, input);
  const { creator } = await getDashboard(core, caller, { id });
  requirePermission(mayWrite(caller, creator), "change this dashboard");
  return write(core, async (tx) => {
    // Locks the row, so that the charts read next are the latest.
    await tx.dashboard.updateMany({ where: { id }, data: { changedAt: BigInt(core.clock()) } });
    const { name, charts } = await readDashboard(tx, caller, id);
    const data = contentOf(core, change.action === "rename" ? change.name : name, chartsAfter(charts, change));
    return tx.dashboard.update({ where: { id }, data });
  });
}

export async function deleteDashboard(core: Core, caller: Caller, ref: Ref): Promise<void> {
  const { id, creator } = await getDashboard(core, caller, ref);
  requirePermission(mayDelete(caller, creator), "delete this dashboard");
  await core.database.transaction((tx) => tx.dashboard.deleteMany({ where: { id } }));
}
