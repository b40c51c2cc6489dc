import { newUserSchema, passwordChangeSchema, userChangeSchema, userRefSchema } from "@orzo/core/access/schemas";
import type { Role } from "@orzo/core/base/caller";
import { useQuery } from "@tanstack/react-query";
import { useId, useState } from "react";
import { useWatch } from "react-hook-form";
import { api, type Outputs, refresh, trpc } from "../../api/trpc.ts";
import { Field, SelectField } from "../../form/fields.tsx";
import { FormDialog } from "../../form/form.tsx";
import { InputError, useForm } from "../../form/use-form.ts";
import { Confirm } from "../../ui/confirm.tsx";
import { toast } from "../../ui/toast.tsx";
import { useCaller } from "../session/signed-in.tsx";
import { ROLE_SUMMARIES } from "./roles.ts";
import { SecretDialog } from "./secret-dialog.tsx";

export type User = Outputs["users"]["list"][number];

export interface UserDialogProps {
  user: User;
  onClose: () => void;
}

const ROLE_OPTIONS = Object.keys(ROLE_SUMMARIES).map((role) => ({ value: role, label: role }));

const standingOf = ({ role, project }: { role: Role; project: string }) => ({ role, project: project.trim() || null });

function StandingFields() {
  const role: Role = useWatch({ name: "role" });
  const listId = useId();
  const { data: users = [] } = useQuery(trpc.users.list.queryOptions());
  return (
    <>
      <SelectField name="role" label="Role" options={ROLE_OPTIONS} hint={ROLE_SUMMARIES[role]} />
      <Field name="project" label="Project" list={listId} hint="As in the project_id of its resources." />
      <datalist id={listId}>
        {[...new Set(users.flatMap(({ project }) => project ?? []))].map((project) => (
          <option key={project} value={project} />
        ))}
      </datalist>
    </>
  );
}

export function NewUserDialog({ onClose }: { onClose: () => void }) {
  const [made, setMade] = useState<{ name: string; password: string }>();
  const form = useForm({
    schema: newUserSchema,
    defaults: { name: "", role: "member" as Role, project: "", password: "" },
    toInput: (user) => ({ name: user.name.trim(), ...standingOf(user), password: user.password || undefined }),
    async submit(input) {
      const { name, password } = await api.users.create.mutate(input);
      await refresh(trpc.users);
      if (password) return setMade({ name, password });
      toast(`Created ${name}`);
      onClose();
    },
  });
  if (made)
    return <SecretDialog title={`Created ${made.name}`} label="Password" secret={made.password} onClose={onClose} />;
  return (
    <FormDialog title="New user" form={form} action="Create user" onClose={onClose}>
      <Field name="name" label="Name" />
      <StandingFields />
      <Field
        name="password"
        label="Password"
        type="password"
        autoComplete="new-password"
        hint="Leave it empty for a random one, which is shown once."
      />
    </FormDialog>
  );
}

export function EditUserDialog({ user: { name, role, project }, onClose }: UserDialogProps) {
  const isSelf = useCaller().user === name;
  const form = useForm({
    schema: userChangeSchema,
    defaults: { role, project: project ?? "" },
    toInput: (standing) => ({ name, ...standingOf(standing) }),
    conflictField: "role",
    async submit(input) {
      await api.users.update.mutate(input);
      await refresh(isSelf ? trpc.session.current : trpc.users);
      toast(`Saved ${name}`);
      onClose();
    },
  });
  return (
    <FormDialog
      title={`Edit ${name}`}
      description={`A change signs ${isSelf ? "you" : "them"} out. Tokens go on, with the new role and project.`}
      form={form}
      action="Save"
      onClose={onClose}
    >
      <StandingFields />
    </FormDialog>
  );
}

export function ResetPasswordDialog({ user: { name }, onClose }: UserDialogProps) {
  const [password, setPassword] = useState<string>();
  const form = useForm({
    schema: userRefSchema,
    defaults: { name },
    submit: async (input) => setPassword((await api.users.resetPassword.mutate(input)).password),
  });
  if (password)
    return <SecretDialog title={`New password for ${name}`} label="Password" secret={password} onClose={onClose} />;
  return (
    <FormDialog title={`Reset the password of ${name}?`} form={form} action="Reset password" danger onClose={onClose}>
      <p className="text-muted">They are signed out and get a random password. Their tokens go on working.</p>
    </FormDialog>
  );
}

export function DeleteUserDialog({ user: { name }, onClose }: UserDialogProps) {
  async function remove() {
    await api.users.delete.mutate({ name });
    await refresh(trpc.users, trpc.tokens);
    toast(`Deleted ${name}`);
  }
  return (
    <Confirm title="Delete this user?" name={name} action="Delete user" onConfirm={remove} onClose={onClose}>
      Their sessions and tokens end at once. The resources and metrics that they created stay.
    </Confirm>
  );
}

export function ChangePasswordDialog({ onClose }: { onClose: () => void }) {
  const form = useForm({
    schema: passwordChangeSchema,
    defaults: { oldPassword: "", newPassword: "", repeated: "" },
    toInput: ({ oldPassword, newPassword }) => ({ oldPassword, newPassword }),
    async submit(input, { repeated }) {
      if (repeated !== input.newPassword) throw new InputError("repeated", "Differs from the new password");
      await api.users.changePassword.mutate(input);
      toast("Changed your password");
      onClose();
    },
  });
  return (
    <FormDialog
      title="Change your password"
      description="Your other browsers are signed out. Your tokens go on working."
      form={form}
      action="Change password"
      onClose={onClose}
    >
      <Field name="oldPassword" label="Current password" type="password" autoComplete="current-password" />
      <Field
        name="newPassword"
        label="New password"
        type="password"
        autoComplete="new-password"
        hint="At least 12 characters."
      />
      <Field name="repeated" label="Repeat it" type="password" autoComplete="new-password" />
    </FormDialog>
  );
}
