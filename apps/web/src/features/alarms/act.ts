import { describeError, refresh, trpc } from "../../api/trpc.ts";
import { toast } from "../../ui/toast.tsx";

/** For a change that has no form: shows its result, and says how it went. */
export async function act(change: Promise<unknown>, done: string): Promise<void> {
  const error: Error | undefined = await change.then(
    () => undefined,
    (error) => error,
  );
  await refresh(trpc.alarms, trpc.deliveries);
  if (error) toast(describeError(error), "bad");
  else toast(done);
}
