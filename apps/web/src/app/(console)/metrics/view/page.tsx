export { MetricPage as default } from "../../../../features/metrics/metric-page.tsx";
