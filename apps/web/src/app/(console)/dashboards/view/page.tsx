export { DashboardPage as default } from "../../../../features/dashboards/dashboard-page.tsx";
