export { DashboardsPage as default } from "../../../features/dashboards/dashboards-page.tsx";
