import Link from "next/link";
import { Card } from "../../ui/card.tsx";
import { Facts } from "../../ui/facts.tsx";
import { resourceTypePath } from "../resource-types/resource-type.ts";
import { AttributeText } from "./attribute-text.tsx";
import type { Resource } from "./resource.ts";

const time = (value: number | null) =>
  value === null ? null : <AttributeText definition={{ type: "datetime" }} value={value} />;

const link = (href: string, text: string) => (
  <Link href={href} prefetch={false} className="link">
    {text}
  </Link>
);

export function ResourceFacts({ resource }: { resource: Resource }) {
  const { id, originalId, type, projectId: project, definition } = resource;
  const attributes = Object.entries(definition.attributes)
    .filter(([name]) => Object.hasOwn(resource.attributes, name))
    .map(([name, definition]) => ({
      label: name,
      value: <AttributeText definition={definition} value={resource.attributes[name]} />,
    }));
  return (
    <>
      <Card title="Resource">
        <Facts
          facts={[
            { label: "Type", value: link(resourceTypePath(type), type) },
            { label: "Project", value: project && link(`/resources/?${new URLSearchParams({ project })}`, project) },
            { label: "User", value: resource.userId },
            { label: "Started", value: time(resource.startedAt) },
            { label: "Ended", value: time(resource.endedAt) },
            { label: "Creator", value: resource.creator },
            { label: "Given ID", value: originalId === id ? null : originalId },
            { label: "ID", value: <code className="select-all text-xs">{id}</code> },
          ]}
        />
      </Card>
      {attributes.length > 0 && (
        <Card title="Attributes">
          <Facts facts={attributes} />
        </Card>
      )}
    </>
  );
}
