import { type AttributeDefinition, GENERIC_TYPE } from "@orzo/core/indexer/resources/attributes";
import { Pencil, Plus, Tags, Trash2 } from "lucide-react";
import Link from "next/link";
import { useState } from "react";
import { api, refresh, trpc } from "../../api/trpc.ts";
import { formatCount } from "../../format/quantity.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Confirm } from "../../ui/confirm.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Menu } from "../../ui/menu.tsx";
import { toast } from "../../ui/toast.tsx";
import { useMay } from "../session/use-may.ts";
import { describeAttribute, type ResourceType } from "./resource-type.ts";
import { AttributeDialog } from "./type-dialogs.tsx";

type Attribute = [name: string, definition: AttributeDefinition];
type Open = { dialog: "attribute"; name?: string } | { dialog: "remove"; name: string } | { dialog: "delete" };

const COLUMNS: Column<Attribute>[] = [
  {
    header: "Attribute",
    wraps: true,
    cell: ([name, definition]) => (
      <>
        <span className="font-medium">{name}</span>
        <p className="text-muted text-xs sm:hidden">{describeAttribute(definition)}</p>
      </>
    ),
  },
  { header: "Holds", from: "sm", wraps: true, cell: ([, definition]) => describeAttribute(definition) },
  {
    header: "Value",
    width: "w-22",
    cell: ([, { required }]) => (required ? "Required" : <span className="text-muted">Optional</span>),
  },
];

interface TypeCardProps {
  type: ResourceType;
  /** Of the resources that the caller can see. */
  count: number;
  onDeleted: () => void;
}

export function TypeCard({ type, count, onDeleted }: TypeCardProps) {
  const may = useMay();
  const [open, setOpen] = useState<Open>();
  const close = () => setOpen(undefined);
  const generic = type.name === GENERIC_TYPE;
  const changes = may.spanProjects && !generic;
  const attributes = Object.entries(type.attributes);
  const listed: Record<string, string> = generic ? { filter: `type = ${GENERIC_TYPE}` } : { type: type.name };

  const actions: Column<Attribute> = {
    header: "Actions",
    unlabelled: true,
    width: "w-12",
    cell: ([name]) => (
      <Menu
        label={`Actions for ${name}`}
        items={[
          { label: "Change", icon: Pencil, onSelect: () => setOpen({ dialog: "attribute", name }) },
          { label: "Remove", icon: Trash2, danger: true, onSelect: () => setOpen({ dialog: "remove", name }) },
        ]}
      />
    ),
  };
  async function removeAttribute(name: string) {
    await api.resourceTypes.changeAttribute.mutate({ type: type.name, name, definition: null });
    await refresh(trpc.resourceTypes);
    toast(`Removed ${name}`);
  }
  async function deleteType() {
    await api.resourceTypes.delete.mutate({ name: type.name });
    onDeleted();
    await refresh(trpc.resourceTypes);
    toast(`Deleted the type ${type.name}`);
  }

  return (
    <Card
      title={<span className="wrap-anywhere">{type.name}</span>}
      aside={
        changes && (
          <div className="-my-1 flex items-center gap-2">
            <Button onClick={() => setOpen({ dialog: "attribute" })}>
              <Plus /> Add attribute
            </Button>
            <Menu
              label="More actions"
              items={[
                may.administer &&
                  count === 0 && {
                    label: "Delete type",
                    icon: Trash2,
                    danger: true,
                    onSelect: () => setOpen({ dialog: "delete" }),
                  },
              ]}
            />
          </div>
        )
      }
    >
      {attributes.length > 0 ? (
        <DataTable
          label="Attributes"
          columns={changes ? [...COLUMNS, actions] : COLUMNS}
          rows={attributes}
          keyOf={([name]) => name}
        />
      ) : (
        <div>
          <EmptyState icon={Tags} title="No attributes">
            {generic
              ? "This built-in type has only what every resource has: a project, a user, a start and an end."
              : "Attributes describe a resource, such as its flavor or host. Usage can be filtered and grouped by them."}
          </EmptyState>
        </div>
      )}
      <p className="border-t px-4 py-2.5 text-muted">
        {count === 0 ? (
          may.spanProjects ? (
            "No resource has this type."
          ) : (
            "None of your resources has this type."
          )
        ) : (
          <>
            Used by{" "}
            <Link href={`/resources/?${new URLSearchParams(listed)}`} prefetch={false} className="link">
              {formatCount(count, "resource")}
            </Link>
            {may.administer && !generic && ", so it can't be deleted"}.
          </>
        )}
      </p>
      {open?.dialog === "attribute" && <AttributeDialog type={type} name={open.name} onClose={close} />}
      {open?.dialog === "remove" && (
        <Confirm
          title="Remove this attribute?"
          name={open.name}
          action="Remove attribute"
          onConfirm={() => removeAttribute(open.name)}
          onClose={close}
        >
          Its values are deleted from every {type.name} resource, and from their history. This can't be undone.
        </Confirm>
      )}
      {open?.dialog === "delete" && (
        <Confirm
          title="Delete this resource type?"
          name={type.name}
          action="Delete type"
          onConfirm={deleteType}
          onClose={close}
        >
          Clients will no longer be able to create resources of this type.
        </Confirm>
      )}
    </Card>
  );
}
