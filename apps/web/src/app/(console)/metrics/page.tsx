import type { Metadata } from "next";

export const metadata: Metadata = { title: "Metrics" };

export { MetricsPage as default } from "../../../features/metrics/metrics-page.tsx";
