import { DAY, HOUR, MINUTE } from "@orzo/core";
import type { NewPolicy, NewResourceType } from "@orzo/core/indexer";

const COARSE = [
  { granularity: 5 * MINUTE, timespan: 35 * DAY },
  { granularity: HOUR, timespan: 365 * DAY },
];

export const USAGE_POLICY = {
  name: "cloud-usage",
  definition: [{ granularity: MINUTE, timespan: DAY }, ...COARSE],
  aggregationMethods: ["mean", "min", "max", "rate:mean"],
  rawRetention: 35 * DAY,
} satisfies NewPolicy;

export const CAPACITY_POLICY = {
  name: "cloud-capacity",
  definition: COARSE,
  aggregationMethods: ["mean", "max"],
} satisfies NewPolicy;

const text = { type: "string", required: true } as const;
const optionalText = { type: "string", required: false } as const;
const device = { name: text, instance_id: { type: "uuid", required: true } } as const;

/** With the names and attributes of Ceilometer's. */
export const RESOURCE_TYPES: NewResourceType[] = [
  {
    name: "instance",
    attributes: {
      display_name: text,
      flavor_id: text,
      flavor_name: text,
      host: text,
      availability_zone: optionalText,
      server_group: optionalText,
    },
  },
  { name: "instance_disk", attributes: device },
  { name: "instance_network_interface", attributes: device },
  {
    name: "volume",
    attributes: {
      display_name: optionalText,
      volume_type: optionalText,
      instance_id: { type: "uuid", required: false },
    },
  },
];
