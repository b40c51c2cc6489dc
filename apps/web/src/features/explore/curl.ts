import type { ChartResources } from "@orzo/core/query/chart-query";
import type { Outputs } from "../../api/trpc.ts";
import { formatIso } from "../../format/time.ts";
import { SECOND } from "../../time/duration.ts";
import type { Span } from "../../time/range.ts";

export interface Site {
  origin: string;
  authMode: Outputs["session"]["current"]["authMode"];
  user: string;
}

/** One word for a POSIX shell, whatever it holds. */
const shellWord = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

/** A secret is left to a variable or to curl's own prompt. */
const credentialsFor = ({ authMode, user }: Site) =>
  ({
    local: '-H "Authorization: Bearer $ORZO_TOKEN"',
    keystone: '-H "X-Auth-Token: $OS_TOKEN"',
    remoteuser: `-u ${shellWord(user)}`,
    basic: `-u ${shellWord(`${user}:`)}`,
  })[authMode];

export function curlCommand(
  request: Span & { expression: string; granularity: number },
  resources: ChartResources | undefined,
  site: Site,
): string {
  const { expression, granularity, start, stop } = request;
  const query = [
    `granularity=${granularity / SECOND}`,
    `start=${formatIso(start)}`,
    `stop=${formatIso(stop)}`,
    ...(resources?.groupBy ?? []).map((field) => `groupby=${encodeURIComponent(field)}`),
  ];
  const body = {
    operations: expression,
    ...(resources && { resource_type: resources.type, search: resources.filter || {} }),
  };
  return [
    `curl ${credentialsFor(site)} -H 'Content-Type: application/json'`,
    shellWord(`${site.origin}/v1/aggregates?${query.join("&")}`),
    `-d ${shellWord(JSON.stringify(body))}`,
  ].join(" \\\n  ");
}
