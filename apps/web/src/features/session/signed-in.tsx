"use client";

import { useQuery } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { createContext, type ReactNode, use, useEffect } from "react";
import { describeError, type Outputs, trpc } from "../../api/trpc.ts";
import { Failure } from "../../ui/loaded.tsx";
import { LonePage } from "../../ui/page.tsx";
import { signInPath } from "./return-path.ts";

type Caller = NonNullable<Outputs["session"]["current"]["caller"]>;

const CallerContext = createContext<Caller | null>(null);

export function useCaller(): Caller {
  const caller = use(CallerContext);
  if (!caller) throw new Error("useCaller is for pages inside SignedIn");
  return caller;
}

/** Inside `SignedIn`, the answer is there already. */
export const useAuthMode = () =>
  useQuery(trpc.session.current.queryOptions(undefined, { refetchOnMount: false })).data?.authMode;

/** Draws its children for a user who is signed in, and sends anyone else to sign in. */
export function SignedIn({ children }: { children: ReactNode }) {
  const router = useRouter();
  const session = useQuery(trpc.session.current.queryOptions());
  const caller = session.data?.caller;

  useEffect(() => {
    if (caller === null) router.replace(signInPath(location.pathname + location.search));
  }, [caller, router]);

  if (caller) return <CallerContext value={caller}>{children}</CallerContext>;
  if (!session.error) return null;
  return (
    <LonePage title="Unavailable">
      <Failure title="Could not open the console" message={describeError(session.error)} onRetry={session.refetch} />
    </LonePage>
  );
}
