// What a rule or a silence names by id. It may be gone, so each is searched for, and its id stands in until it is found.
import type { AlarmType } from "@orzo/core/alarms/schemas";
import { useQuery } from "@tanstack/react-query";
import Link from "next/link";
import { trpc } from "../../api/trpc.ts";
import { describeMetric } from "../explore/address.ts";
import { metricPath } from "../metrics/metric.ts";
import { resourceName, resourcePath } from "../resources/resource.ts";
import { alarmPath } from "./alarm.ts";
import { plainReason } from "./reasons.ts";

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

const UUID = /([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})/;

/** The text, with a link in place of each id. */
export const withLinks = (text: string, To: typeof AlarmLink) =>
  // biome-ignore lint/suspicious/noArrayIndexKey: a text may name an id twice
  text.split(UUID).map((part, at) => (at % 2 === 1 ? <To key={at} id={part} /> : part));

/** The server's reason for a state, in which a combination names its alarms by id. */
export const Reason = ({ type, text }: { type: AlarmType; text: string }) =>
  type === "combination" ? withLinks(plainReason(text), AlarmLink) : plainReason(text);

export function ResourceLink({ id }: { id: string }) {
  const found = useQuery(trpc.resources.list.queryOptions({ search: id })).data?.resources;
  const resource = found?.find((one) => one.id === id || one.originalId === id);
  return resource ? linkTo(resourcePath(resource.id), resourceName(resource)) : id;
}

export function MetricLink({ id }: { id: string }) {
  const metric = useQuery(trpc.explore.metrics.queryOptions({ search: id })).data?.find((one) => one.id === id);
  return metric ? linkTo(metricPath(id), describeMetric(metric)) : id;
}
