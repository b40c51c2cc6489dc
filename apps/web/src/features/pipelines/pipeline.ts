import type { Outputs } from "../../api/trpc.ts";

export type Definition = Outputs["pipelines"]["get"];
export type Kind = Definition["kind"];
export type Pipeline = Definition["pipelines"][number];
export type Publisher = Pipeline["publishers"][number];

export const KINDS = ["samples", "events"] as const satisfies Kind[];

export const TITLES: Record<Kind, string> = { samples: "Sample pipelines", events: "Event pipelines" };

export const PIPELINES_PAGE = { label: "Pipelines", href: "/pipelines/" };

export function describePublisher({ kind, policy }: Pick<Publisher, "kind" | "policy">): string {
  if (kind === "store") return "Metrics and resources";
  if (kind === "archive") return "Archive";
  return policy === "default" ? "Outside" : `Outside, policy ${policy}`;
}
