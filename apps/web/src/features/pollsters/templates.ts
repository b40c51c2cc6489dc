import { BUILT_IN_DEFINITIONS } from "@orzo/core/polling/central/definitions";
import type { Written } from "./draft.ts";

interface Template {
  id: string;
  label: string;
  note: string;
  definition: Written;
}

const EXAMPLES: Template[] = [
  {
    id: "bearer",
    label: "A JSON API with a token",
    note: "Example",
    definition: { sample_type: "gauge", module: "orzo.auth", authentication_object: "BearerAuth" },
  },
  {
    id: "xml",
    label: "An XML API with a password",
    note: "Example",
    definition: {
      sample_type: "gauge",
      module: "requests.auth",
      authentication_object: "HTTPBasicAuth",
      response_handlers: ["xml"],
    },
  },
  {
    id: "nova",
    label: "Instances that are running",
    note: "Nova",
    definition: {
      name: "instance.running",
      sample_type: "gauge",
      unit: "instance",
      endpoint_type: "compute",
      url_path: "servers/detail?all_tenants=true",
      response_entries_key: "servers",
      next_sample_url_attribute: "servers_links | [link['href'] for link in value if link['rel'] == 'next'][0]",
      value_attribute: "status",
      value_mapping: { ACTIVE: 1 },
      default_value: 0,
      project_id_attribute: "tenant_id",
      metadata_fields: ["name", "status"],
    },
  },
  {
    id: "radosgw",
    label: "Requests by kind, for each user",
    note: "RADOS Gateway",
    definition: {
      name: "radosgw.requests.{category}",
      sample_type: "cumulative",
      unit: "request",
      url_path: "https://rgw.example.org/admin/usage?show-entries=false",
      module: "awsauth",
      authentication_object: "S3Auth",
      response_entries_key: "summary",
      value_attribute: "[categories].ops",
      resource_id_attribute: "user",
      project_id_attribute: "user | value.split('$')[0]",
    },
  },
];

/** A built-in pollster wins over a stored one of its name, so a copy starts with another. It gets no secrets. */
export const copyOf = ({ authentication_parameters: _, ...definition }: Written): Written => ({
  ...definition,
  name: `custom.${definition.name}`,
});

export const TEMPLATES: Template[] = [
  ...EXAMPLES,
  ...BUILT_IN_DEFINITIONS.map((definition) => ({
    id: definition.name,
    label: definition.name,
    note: "Built in",
    definition: copyOf(definition),
  })),
];
