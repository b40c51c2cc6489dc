// What a rule or a silence names by id. It may be gone, so each is searched for, and its id stands in until it is found.
import { useQuery } from "@tanstack/react-query";
import Link from "next/link";
import { trpc } from "../../api/trpc.ts";
import { describeMetric } from "../explore/address.ts";
import { metricPath } from "../metrics/metric.ts";
import { resourceName, resourcePath } from "../resources/resource.ts";
import { alarmPath } from "./alarm.ts";

const linkTo = (href: string, text: string) => (
  <Link href={href} prefetch={false} className="link">
    {text}
  </Link>
);

export const useAlarmNamed = (id: string) =>
  useQuery(trpc.alarms.list.queryOptions({ search: id })).data?.rows.find((alarm) => alarm.id === id);

export function AlarmLink({ id }: { id: string }) {
  const alarm = useAlarmNamed(id);
  return alarm ? linkTo(alarmPath(id), alarm.name) : id;
}

export function ResourceLink({ id }: { id: string }) {
  const found = useQuery(trpc.resources.list.queryOptions({ search: id })).data?.resources;
  const resource = found?.find((one) => one.id === id || one.originalId === id);
  return resource ? linkTo(resourcePath(resource.id), resourceName(resource)) : id;
}

export function MetricLink({ id }: { id: string }) {
  const metric = useQuery(trpc.explore.metrics.queryOptions({ search: id })).data?.find((one) => one.id === id);
  return metric ? linkTo(metricPath(id), describeMetric(metric)) : id;
}
