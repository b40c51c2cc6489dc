import { isAdmin, mayCreate, mayDelete, mayWrite, spansProjects } from "@orzo/core/base/caller";
import { useCaller } from "./signed-in.tsx";

/** What the caller may do, by the server's own rules. Controls for anything else are left out. */
export function useMay() {
  const caller = useCaller();
  return {
    administer: isAdmin(caller),
    spanProjects: spansProjects(caller),
    create: mayCreate(caller),
    write: (creator: string) => mayWrite(caller, creator),
    delete: (creator: string) => mayDelete(caller, creator),
  };
}
