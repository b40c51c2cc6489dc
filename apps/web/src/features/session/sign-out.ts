import { api, describeError } from "../../api/trpc.ts";
import { toast } from "../../ui/toast.tsx";

export function signOut() {
  api.session.signOut.mutate().then(
    // A full load leaves nothing of this user's in memory.
    () => location.assign("/sign-in/"),
    (error) => toast(`You are still signed in. ${describeError(error)}`, "bad"),
  );
}
