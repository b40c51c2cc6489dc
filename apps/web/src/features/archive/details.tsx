// One sample or event in full, whether it is from the archive or from a trial.
import type { ReactNode } from "react";
import type { Outputs } from "../../api/trpc.ts";
import { Time } from "../../time/time.tsx";
import { Facts } from "../../ui/facts.tsx";
import { JsonView } from "../../ui/json-view.tsx";

type Trial = Outputs["pipelines"]["trace"]["notifications"][number];
type Sample = Omit<Trial["samples"][number], "message_signature"> & Partial<Archived>;
type Archived = Pick<Outputs["archive"]["sample"], "recorded_at" | "message_signature">;
type Event = Trial["events"][number] & { raw?: string };

const EMPTY = "{}";

function Part({ title, children }: { title: string; children: ReactNode }) {
  return (
    <div className="grid grid-cols-1 gap-2 border-t pt-3">
      <h3 className="font-medium">{title}</h3>
      {children}
    </div>
  );
}

const FlushFacts: typeof Facts = (props) => (
  <div className="-mx-4 -mb-4">
    <Facts {...props} />
  </div>
);

const codeOrNull = (text: string | null | undefined) => (text ? <code className="text-xs">{text}</code> : null);

export function SampleDetails({ sample }: { sample: Sample }) {
  const { volume, unit, recorded_at, resource_metadata: metadata } = sample;
  return (
    <>
      <FlushFacts
        facts={[
          { label: "Volume", value: <span className="font-medium">{`${volume} ${unit}`}</span> },
          { label: "Type", value: sample.type },
          { label: "Time", value: <Time time={sample.timestamp} /> },
          { label: "Recorded", value: recorded_at && <Time time={recorded_at} /> },
          { label: "Resource", value: sample.resource_id },
          { label: "Project", value: sample.project_id },
          { label: "User", value: sample.user_id },
          { label: "Source", value: sample.source },
          { label: "Id", value: codeOrNull(sample.message_id) },
          { label: "Signature", value: codeOrNull(sample.message_signature) },
        ]}
      />
      <Part title="Metadata">
        {metadata === EMPTY ? <p className="text-muted">It has none.</p> : <JsonView json={metadata} />}
      </Part>
    </>
  );
}

export function EventDetails({ event: { generated, message_id, traits, raw = EMPTY } }: { event: Event }) {
  const facts = traits.map(({ name, type, value }) => ({
    label: name,
    value: type === "datetime" ? <Time time={value} /> : value,
  }));
  return (
    <>
      <FlushFacts
        facts={[
          { label: "Time", value: <Time time={generated} /> },
          { label: "Id", value: codeOrNull(message_id) },
        ]}
      />
      <Part title="Traits">
        {facts.length > 0 ? <FlushFacts facts={facts} /> : <p className="text-muted">It has none.</p>}
      </Part>
      {raw !== EMPTY && (
        <Part title="Notification">
          <JsonView json={raw} />
        </Part>
      )}
    </>
  );
}
