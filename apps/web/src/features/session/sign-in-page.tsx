"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { type SubmitEvent, useEffect } from "react";
import { describeError, queryClient, trpc } from "../../api/trpc.ts";
import { Button } from "../../ui/button.tsx";
import { TextField } from "../../ui/field.tsx";
import { Notice } from "../../ui/notice.tsx";
import { LonePage } from "../../ui/page.tsx";
import { returnPath } from "./return-path.ts";

function KeystoneFields() {
  return (
    <>
      <TextField label="Project" name="project" autoCapitalize="none" placeholder="Your default project" />
      <div className="grid grid-cols-2 gap-3">
        <TextField label="Domain" name="domain" autoCapitalize="none" placeholder="Default" />
        <TextField label="Project's domain" name="projectDomain" autoCapitalize="none" placeholder="The same" />
      </div>
    </>
  );
}

export function SignInPage() {
  const router = useRouter();
  const { data: session, isPending } = useQuery(trpc.session.current.queryOptions());
  // Drops every cached answer, since it may be another user's, and asks again who is signed in.
  const signIn = useMutation(trpc.session.signIn.mutationOptions({ onSuccess: () => queryClient.resetQueries() }));
  const signedIn = Boolean(session?.caller);
  const mode = session?.authMode;

  useEffect(() => {
    if (signedIn) router.replace(returnPath(new URLSearchParams(location.search).get("next"), location.origin));
  }, [signedIn, router]);

  function submit(event: SubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    const text = (field: string) => String(form.get(field) ?? "");
    const optional = (field: string) => text(field).trim() || undefined;
    signIn.mutate({
      name: text("name"),
      password: text("password"),
      domain: optional("domain"),
      project: optional("project"),
      projectDomain: optional("projectDomain"),
    });
  }

  if (mode === "remoteuser" && !signedIn) {
    return (
      <LonePage title="Sign in">
        <div className="grid gap-4 p-6">
          <h1 className="font-semibold text-lg">Sign in</h1>
          <Notice tone="bad">This request named no user. Open Orzo through the proxy that signs you in.</Notice>
        </div>
      </LonePage>
    );
  }

  return (
    <LonePage title="Sign in">
      <form method="post" onSubmit={submit} className="grid gap-4 p-6">
        <h1 className="font-semibold text-lg">Sign in</h1>
        <TextField label="User name" name="name" autoComplete="username" autoCapitalize="none" autoFocus required />
        {mode !== "basic" && (
          <TextField
            label="Password"
            name="password"
            type="password"
            autoComplete="current-password"
            required
            hint={
              mode === "local" ? "Orzo prints the administrator's password the first time that it starts." : undefined
            }
          />
        )}
        {mode === "keystone" && <KeystoneFields />}
        {signIn.error && <Notice tone="bad">{describeError(signIn.error)}</Notice>}
        <Button type="submit" variant="primary" disabled={isPending || signIn.isPending || signedIn}>
          Sign in
        </Button>
      </form>
    </LonePage>
  );
}
