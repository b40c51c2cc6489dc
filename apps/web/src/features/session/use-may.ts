import { isAdmin, mayCreate, mayDelete, mayWrite, spansProjects } from "@orzo/core/base/caller";
import { useAuthMode, useCaller } from "./signed-in.tsx";

/** What the caller may do, by the server's own rules. Controls for anything else are left out. */
export function useMay() {
  const caller = useCaller();
  const mode = useAuthMode();
  return {
    administer: isAdmin(caller),
    spanProjects: spansProjects(caller),
    create: mayCreate(caller),
    write: (creator: string) => mayWrite(caller, creator),
    delete: (creator: string) => mayDelete(caller, creator),
    /** Users, passwords and tokens are Orzo's own in one mode only. */
    useAccounts: mode === "local",
    /** A proxy would sign the user in again with the next request. */
    signOut: mode !== "remoteuser",
  };
}

export type May = ReturnType<typeof useMay>;
