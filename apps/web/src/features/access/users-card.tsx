import { useQuery } from "@tanstack/react-query";
import { KeyRound, Pencil, Plus, Trash2 } from "lucide-react";
import { type ComponentType, useState } from "react";
import { trpc } from "../../api/trpc.ts";
import { Blank, type Column, DataTable } from "../../table/data-table.tsx";
import { Age } from "../../time/age.tsx";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Menu } from "../../ui/menu.tsx";
import { useCaller } from "../session/signed-in.tsx";
import {
  DeleteUserDialog,
  EditUserDialog,
  ResetPasswordDialog,
  type User,
  type UserDialogProps,
} from "./user-forms.tsx";

export function UsersCard({ onNew }: { onNew: () => void }) {
  const caller = useCaller();
  const users = useQuery(trpc.users.list.queryOptions());
  const [acting, setActing] = useState<{ user: User; Dialog: ComponentType<UserDialogProps> } | null>(null);

  function menuOf(user: User) {
    const opens = (Dialog: ComponentType<UserDialogProps>) => () => setActing({ user, Dialog });
    // Resetting one's own password would end the session that was to show the new one.
    const isOther = user.name !== caller.user;
    return (
      <Menu
        label={`Actions for ${user.name}`}
        items={[
          { label: "Edit role and project", icon: Pencil, onSelect: opens(EditUserDialog) },
          isOther && { label: "Reset password", icon: KeyRound, onSelect: opens(ResetPasswordDialog) },
          isOther && { label: "Delete", icon: Trash2, danger: true, onSelect: opens(DeleteUserDialog) },
        ]}
      />
    );
  }

  const columns: Column<User>[] = [
    {
      header: "Name",
      width: "w-1/3",
      wraps: true,
      cell: ({ name }) => (
        <>
          <span className="font-medium">{name}</span>
          {name === caller.user && <span className="text-muted"> (you)</span>}
        </>
      ),
    },
    { header: "Project", cell: ({ project }) => project ?? <Blank /> },
    { header: "Role", cell: ({ role }) => role },
    { header: "Created", from: "sm", cell: ({ createdAt }) => <Age time={createdAt} /> },
    { header: "Actions", width: "w-16", numeric: true, wraps: true, cell: menuOf },
  ];

  return (
    <Card
      title="Users"
      aside={
        <Button onClick={onNew}>
          <Plus /> New user
        </Button>
      }
    >
      <Loaded query={users} what="the users" height="h-24">
        {(rows) => <DataTable label="Users" columns={columns} rows={rows} keyOf={({ name }) => name} />}
      </Loaded>
      {acting && <acting.Dialog user={acting.user} onClose={() => setActing(null)} />}
    </Card>
  );
}
