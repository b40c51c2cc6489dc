import { useQuery } from "@tanstack/react-query";
import { api } from "../../api/trpc.ts";
import { formatQuantity } from "../../format/quantity.ts";
import { type Micros, now, SECOND } from "../../time/duration.ts";
import { Notice } from "../../ui/notice.tsx";

const TOLERATED = 30 * SECOND;

/** How far the browser's clock is ahead, at the least: a slow reply never counts as a difference. */
async function measureLead(): Promise<Micros> {
  const asked = now();
  const server = await api.session.clock.query();
  return Math.max(0, asked - server) + Math.min(0, now() - server);
}

export function ClockWarning() {
  const { data: lead = 0 } = useQuery({ queryKey: ["clock"], queryFn: measureLead, staleTime: 60_000 });
  if (Math.abs(lead) <= TOLERATED) return null;
  return (
    <Notice tone="warn" className="mx-auto mb-4 max-w-360">
      This browser's clock is {formatQuantity(Math.round(Math.abs(lead) / SECOND), "s")}{" "}
      {lead > 0 ? "ahead of" : "behind"} the server's, so recent ranges and ages are off by as much. Set whichever is
      wrong.
    </Notice>
  );
}
