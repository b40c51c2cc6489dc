import type { ChartQuery } from "@orzo/core/query/chart-query";
import { useQuery } from "@tanstack/react-query";
import { trpc } from "../../api/trpc.ts";
import { CopyButton } from "../../ui/copy-button.tsx";
import { Dialog } from "../../ui/dialog.tsx";
import { Notice } from "../../ui/notice.tsx";
import { useCaller } from "../session/signed-in.tsx";
import { curlCommand } from "./curl.ts";
import type { Chart } from "./use-answer.ts";

const ADVICE = {
  local: "Set ORZO_TOKEN to one of your API tokens, which you make under Access.",
  keystone: "Set OS_TOKEN to a Keystone token.",
  remoteuser: "It asks for the password that your proxy wants.",
  basic: "",
};

export function CurlDialog({ query, chart, onClose }: { query: ChartQuery; chart: Chart; onClose: () => void }) {
  const { user } = useCaller();
  const authMode = useQuery(trpc.session.current.queryOptions()).data?.authMode ?? "local";
  const resources = query.by === "id" ? undefined : query.resources;
  const site = { origin: location.origin, authMode, user };
  const commands = chart.requests.map((request) => curlCommand(request, resources, site)).join("\n\n");
  return (
    <Dialog
      title="The same values from the API"
      description={`It gives every series, whole. ${ADVICE[authMode]}`}
      width="wide"
      onClose={onClose}
    >
      <div className="flex items-start gap-2">
        <pre className="wrap-anywhere min-w-0 grow select-all whitespace-pre-wrap rounded-md bg-wash p-3 text-xs leading-5">
          {commands}
        </pre>
        <CopyButton label="Copy the command" text={commands} />
      </div>
      {chart.pairsSeries && (
        <Notice tone="warn">
          Of series that are computed in pairs, the API gives only the first. To get them all, search resources and
          group by id.
        </Notice>
      )}
    </Dialog>
  );
}
