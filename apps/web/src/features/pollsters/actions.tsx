import { api, describeError, queryClient, refresh, trpc } from "../../api/trpc.ts";
import { Confirm } from "../../ui/confirm.tsx";
import { saveFile } from "../../ui/save-file.ts";
import { toast } from "../../ui/toast.tsx";

const showFailure = (error: Error) => toast(describeError(error), "bad");

async function announce(change: Promise<unknown>, done: string) {
  // Not the definition, which someone may be editing.
  await change
    .then(() => queryClient.invalidateQueries(trpc.pollsters.stored.queryFilter()))
    .then(() => toast(done), showFailure);
}

export const runNow = (name: string) =>
  announce(api.pollsters.runNow.mutate({ name }), `Asked the agents to run ${name}`);

export const setPaused = (name: string, paused: boolean) =>
  announce(api.pollsters.pause.mutate({ name, paused }), `${paused ? "Paused" : "Resumed"} ${name}`);

/** Without a name, all that are stored. */
export async function exportYaml(name?: string) {
  await api.pollsters.export
    .query({ names: name ? [name] : undefined })
    .then(
      ({ text }) => saveFile(`${name ?? "pollsters"}.yaml`, new Blob([text], { type: "application/yaml" })),
      showFailure,
    );
}

interface DeleteProps {
  name: string;
  onDeleted?: () => void;
  onClose: () => void;
}

export function DeletePollsterDialog({ name, onDeleted, onClose }: DeleteProps) {
  async function remove() {
    await api.pollsters.delete.mutate({ name });
    onDeleted?.();
    await refresh(trpc.pollsters);
    toast(`Deleted ${name}`);
  }
  return (
    <Confirm title={`Delete ${name}?`} name={name} action="Delete pollster" onConfirm={remove} onClose={onClose}>
      Its definition and secrets are removed from every node. The metrics that it has filled stay.
    </Confirm>
  );
}
