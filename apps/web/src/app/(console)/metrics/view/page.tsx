import type { Metadata } from "next";

export const metadata: Metadata = { title: "Metric" };

export { MetricPage as default } from "../../../../features/metrics/metric-page.tsx";
