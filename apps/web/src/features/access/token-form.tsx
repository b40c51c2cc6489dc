import { newTokenSchema } from "@orzo/core/access/schemas";
import { useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { api, refresh, trpc } from "../../api/trpc.ts";
import { Field, SelectField } from "../../form/fields.tsx";
import { FormDialog } from "../../form/form.tsx";
import { useForm } from "../../form/use-form.ts";
import { DAY, describeDuration, now } from "../../time/duration.ts";
import { useCaller } from "../session/signed-in.tsx";
import { useMay } from "../session/use-may.ts";
import { SecretDialog } from "./secret-dialog.tsx";

const LIFETIMES = [
  ...[7, 30, 90, 365].map((days) => ({ value: String(days), label: `In ${describeDuration(days * DAY)}` })),
  { value: "", label: "Never" },
];

export function NewTokenDialog({ onClose }: { onClose: () => void }) {
  const caller = useCaller();
  const { administer } = useMay();
  const { data: users = [{ name: caller.user }] } = useQuery(
    trpc.users.list.queryOptions(undefined, { enabled: administer }),
  );
  const [made, setMade] = useState<{ name: string; secret: string }>();
  const form = useForm({
    schema: newTokenSchema,
    defaults: { name: "", user: caller.user, days: "90" },
    toInput: ({ name, user, days }) => ({
      name: name.trim(),
      user,
      expiresAt: days ? now() + Number(days) * DAY : null,
    }),
    toField: (path) => (path === "expiresAt" ? "days" : path),
    async submit(input) {
      const token = await api.tokens.create.mutate(input);
      await refresh(trpc.tokens);
      setMade(token);
    },
  });
  if (made) {
    const example = <code>curl -H "Authorization: Bearer $TOKEN" {location.origin}/v1/metric</code>;
    return (
      <SecretDialog
        title={`Created ${made.name}`}
        label="Token"
        secret={made.secret}
        hint={example}
        onClose={onClose}
      />
    );
  }
  return (
    <FormDialog title="New API token" form={form} action="Create token" onClose={onClose}>
      <Field name="name" label="Name" hint="What it is for, such as cloudkitty." />
      {administer && (
        <SelectField name="user" label="Acts as" options={users.map(({ name }) => ({ value: name, label: name }))} />
      )}
      <SelectField name="days" label="Expires" options={LIFETIMES} />
    </FormDialog>
  );
}
