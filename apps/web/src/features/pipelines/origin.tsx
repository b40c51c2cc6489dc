import { Age } from "../../time/age.tsx";
import { Notice } from "../../ui/notice.tsx";
import type { Definition } from "./pipeline.ts";

/** Where a definition comes from. */
export function Origin({ definition: { origin, file, savedBy, savedAt } }: { definition: Definition }) {
  if (origin === "shipped") return "As shipped with Orzo";
  if (origin === "saved") {
    return (
      <>
        Saved by {savedBy} {savedAt && <Age time={savedAt} />}
      </>
    );
  }
  return (
    <>
      From <code>{file}</code>
    </>
  );
}

export const Errors = ({ definition, className }: { definition: Definition; className?: string }) =>
  definition.errors.map((error) => (
    <Notice key={error} tone="bad" className={className}>
      <p className="font-medium">{error}</p>
      {definition.pipelines.length > 0
        ? "The last good version stays in force until this is mended."
        : `This node takes no ${definition.kind} until this is mended.`}
    </Notice>
  ));
