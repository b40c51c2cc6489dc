import type { Outputs } from "../../api/trpc.ts";

export type Resource = Outputs["resources"]["get"];

export const resourcePath = (id: string): string => `/resources/view/?${new URLSearchParams({ id })}`;

/** The id that its creator gave stands in for a missing name. */
export const resourceName = ({ displayName, originalId }: Pick<Resource, "displayName" | "originalId">): string =>
  displayName || originalId;

export interface ResourceDialogProps {
  resource: Resource;
  onClose: () => void;
}
