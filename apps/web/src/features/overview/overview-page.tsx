"use client";

import { useMay } from "../session/use-may.ts";
import { ProjectOverview } from "./project-overview.tsx";
import { SiteOverview } from "./site-overview.tsx";

export function OverviewPage() {
  return useMay().administer ? <SiteOverview /> : <ProjectOverview />;
}
