export { changeDashboard, createDashboard, deleteDashboard, getDashboard, listDashboards } from "./dashboards.ts";
export { dashboardChangeSchema, dashboardRefSchema, type NewDashboard, newDashboardSchema } from "./schemas.ts";
