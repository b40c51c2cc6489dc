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

export function SignInPage() {
  const router = useRouter();
  const { data: session, isPending } = useQuery(trpc.session.current.queryOptions());
  // Drops every cached answer, since it may be another user's, and asks again who is signed in.
  const signIn = useMutation(trpc.session.signIn.mutationOptions({ onSuccess: () => queryClient.resetQueries() }));
  const signedIn = Boolean(session?.caller);

  useEffect(() => {
    if (signedIn) router.replace(returnPath(new URLSearchParams(location.search).get("next"), location.origin));
  }, [signedIn, router]);

  function submit(event: SubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    signIn.mutate({ name: String(form.get("name")), password: String(form.get("password") ?? "") });
  }

  return (
    <LonePage title="Sign in">
      <form method="post" onSubmit={submit} className="grid gap-4 p-6">
        <h1 className="font-semibold text-lg">Sign in</h1>
        <TextField label="User name" name="name" autoComplete="username" autoCapitalize="none" autoFocus required />
        {session?.authMode !== "basic" && (
          <TextField
            label="Password"
            name="password"
            type="password"
            autoComplete="current-password"
            required
            hint="Orzo prints the administrator's password the first time that it starts."
          />
        )}
        {signIn.error && <Notice tone="bad">{describeError(signIn.error)}</Notice>}
        <Button type="submit" variant="primary" disabled={isPending || signIn.isPending || signedIn}>
          Sign in
        </Button>
      </form>
    </LonePage>
  );
}
