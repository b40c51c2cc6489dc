export { MetricsPage as default } from "../../../features/metrics/metrics-page.tsx";
