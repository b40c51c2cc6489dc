import type { AttributeDefinition, AttributeValue } from "@orzo/core/indexer/resources/attributes";
import { formatZonedTime } from "../../format/time.ts";
import { Blank } from "../../table/data-table.tsx";
import { useZone } from "../../time/use-zone.ts";

interface AttributeTextProps {
  definition: Pick<AttributeDefinition, "type"> | undefined;
  value: AttributeValue | null;
}

export function AttributeText({ definition, value }: AttributeTextProps) {
  const zone = useZone();
  if (value === null) return <Blank />;
  if (value === "") return <span className="text-muted italic">empty</span>;
  return definition?.type === "datetime" ? formatZonedTime(Number(value), zone) : String(value);
}
