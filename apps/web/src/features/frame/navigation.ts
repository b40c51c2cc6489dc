import { ChartLine, LayoutDashboard, type LucideIcon } from "lucide-react";

export interface Destination {
  label: string;
  href: string;
  icon: LucideIcon;
}

export const NAVIGATION: Destination[] = [
  { label: "Overview", href: "/", icon: LayoutDashboard },
  { label: "Metrics", href: "/metrics/", icon: ChartLine },
];

/** A destination is also current on the pages below it. */
export const isCurrent = ({ href }: Destination, path: string): boolean =>
  href === "/" ? path === "/" : `${path}/`.startsWith(href);
