"use client";

import { useDialog } from "../../form/use-dialog.ts";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Facts } from "../../ui/facts.tsx";
import { Page } from "../../ui/page.tsx";
import { useAuthMode, useCaller } from "../session/signed-in.tsx";
import { useMay } from "../session/use-may.ts";
import { ROLE_SUMMARIES } from "./roles.ts";
import { NewTokenDialog } from "./token-form.tsx";
import { TokensCard } from "./tokens-card.tsx";
import { ChangePasswordDialog, NewUserDialog } from "./user-forms.tsx";
import { UsersCard } from "./users-card.tsx";

const NO_PROJECTS = "There are no projects, passwords or tokens, and the user admin is the administrator.";

const MANAGED_ELSEWHERE = {
  keystone:
    "Users, projects, roles and passwords are Keystone's, so change them there. Programs send a Keystone token.",
  remoteuser: `The proxy in front of Orzo says who you are, so sign in and out there. ${NO_PROJECTS}`,
  basic: `Orzo trusts the name that it is given. ${NO_PROJECTS}`,
};

export function AccessPage() {
  const mode = useAuthMode();
  const { administer, useAccounts } = useMay();
  const { dialog, open, close } = useDialog("user", "token", "password");
  return (
    <Page title="Access" subtitle="Who may use Orzo, and what they may do.">
      <div className="grid grid-cols-1 items-start gap-4 xl:grid-cols-[minmax(0,1fr)_22rem]">
        <div className="grid grid-cols-1 gap-4">
          {useAccounts && administer && <UsersCard onNew={() => open("user")} />}
          {useAccounts && <TokensCard onNew={() => open("token")} />}
          {mode && mode !== "local" && (
            <Card title="Users and tokens" aside={<code className="text-muted text-xs">auth.mode: {mode}</code>}>
              <p className="max-w-prose px-4 pb-4">{MANAGED_ELSEWHERE[mode]}</p>
            </Card>
          )}
        </div>
        <div className="grid grid-cols-1 gap-4">
          <Card title="You" aside={useAccounts && <Button onClick={() => open("password")}>Change password</Button>}>
            <Identity />
          </Card>
          {(useAccounts || mode === "keystone") && (
            <Card title="Roles">
              <Facts facts={Object.entries(ROLE_SUMMARIES).map(([label, value]) => ({ label, value }))} />
            </Card>
          )}
        </div>
      </div>
      {useAccounts && administer && dialog === "user" && <NewUserDialog onClose={close} />}
      {useAccounts && dialog === "token" && <NewTokenDialog onClose={close} />}
      {useAccounts && dialog === "password" && <ChangePasswordDialog onClose={close} />}
    </Page>
  );
}

function Identity() {
  const { names, ...caller } = useCaller();
  const { user, project, roles } = { ...caller, ...names };
  return (
    <Facts
      facts={[
        { label: "Name", value: user },
        { label: "Project", value: project },
        { label: "Role", value: roles.join(", ") },
      ]}
    />
  );
}
