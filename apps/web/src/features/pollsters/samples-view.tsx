import { CornerDownRight } from "lucide-react";
import { formatCount } from "../../format/quantity.ts";
import type { Trial } from "./use-trial.ts";

type Sample = Trial["samples"][number];

function Destinations({ landings, sentTo, taken, refusals }: Sample) {
  const lines = [
    ...landings.map(({ metric, resource }) => (
      <>
        Metric <span className="text-ink">{metric}</span> of the {resource.type} resource{" "}
        <span title={resource.id ?? undefined} className="text-ink">
          {resource.originalId}
        </span>
      </>
    )),
    ...sentTo.map((url) => `Sent to ${url}`),
  ];
  const faults = taken || refusals.length > 0 ? refusals : ["no pipeline takes this meter"];
  if (lines.length + faults.length === 0) lines.push("A transformer holds it until more samples come");
  return (
    <div className="flex gap-1.5 text-muted text-xs">
      <CornerDownRight className="mt-0.5 size-3 shrink-0" />
      <div className="min-w-0">
        {lines.map((line, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: they have nothing else, and never move
          <p key={index}>{line}</p>
        ))}
        {faults.map((fault) => (
          <p key={fault} className="text-warn">
            {lines.length > 0 ? "But" : "Not stored"}: {fault}
          </p>
        ))}
      </div>
    </div>
  );
}

function SampleItem({ sample }: { sample: Sample }) {
  const { resource_id, project_id, user_id, volume, unit, metadata } = sample;
  const owners = [
    { key: "project", json: project_id },
    { key: "user", json: user_id },
  ].filter(({ json }) => json !== null);
  return (
    <li className="wrap-anywhere grid grid-cols-1 gap-1 border-t px-4 py-2.5">
      <p className="flex justify-between gap-4 font-medium">
        <span className="min-w-0">{resource_id}</span>
        <span className="text-right tabular-nums">
          {volume.toLocaleString("en", { maximumSignificantDigits: 17 })}{" "}
          <span className="font-normal text-muted">{unit}</span>
        </span>
      </p>
      {[owners, metadata].map(
        (facts) =>
          facts.length > 0 && (
            <p key={facts === owners ? "owners" : "metadata"} className="flex flex-wrap gap-x-3 text-xs">
              {facts.map(({ key, json }) => (
                <span key={key} className="min-w-0">
                  <span className="text-muted">{key}</span> {json}
                </span>
              ))}
            </p>
          ),
      )}
      <Destinations {...sample} />
    </li>
  );
}

function Skips({ skips, reason, count }: { skips: Trial["skips"]; reason: string; count: number }) {
  const { cost } = skips[0];
  const lead = cost === "entry" || cost === "nothing" ? `${count.toLocaleString("en")} skipped` : "Incomplete";
  return (
    <details open={count <= 3} className="border-t px-4 py-2.5">
      <summary className="cursor-pointer rounded-xs">
        <span className={cost === "nothing" ? "font-medium" : "font-medium text-warn"}>{lead}</span>: {reason}
      </summary>
      <ul className="wrap-anywhere mt-2 grid grid-cols-1 gap-2 text-xs">
        {skips.map(({ detail, entry }, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: they have nothing else, and never move
          <li key={index}>
            {detail}
            {entry && (
              <code title={entry} className="line-clamp-3 text-muted">
                {entry}
              </code>
            )}
          </li>
        ))}
        {count > skips.length && (
          <li className="text-muted">And {(count - skips.length).toLocaleString("en")} more.</li>
        )}
      </ul>
    </details>
  );
}

/** `lacksValue` is for a test that was only to see the response. */
export function SamplesView({
  trial: { samples, skips, counts, errors },
  lacksValue,
}: {
  trial: Trial;
  lacksValue: boolean;
}) {
  const reasons = lacksValue ? [] : Object.entries(counts.skips);
  const shown = lacksValue ? [] : samples;
  const whyNone = () => {
    if (errors.length > 0) return "The poll failed.";
    if (lacksValue) return "Choose the value: click the field of the response that holds it.";
    return reasons.length > 0 ? "Every entry was skipped." : "The response has no entries.";
  };
  return (
    <section aria-label="Samples" className="flex min-h-0 min-w-0 flex-col border-t xl:border-l">
      <h3 className="flex min-h-12 items-center px-4 pt-1 font-medium">
        {lacksValue ? "Samples" : formatCount(counts.samples, "sample")}
        {counts.samples > samples.length && (
          <span className="font-normal text-muted">, the first {samples.length} shown</span>
        )}
      </h3>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls */}
      <div tabIndex={0} className="min-h-0 overflow-y-auto -outline-offset-2 max-xl:max-h-96">
        {shown.length === 0 && <p className="px-4 pb-3 text-muted">{whyNone()}</p>}
        {reasons.map(([reason, count]) => (
          <Skips key={reason} reason={reason} count={count} skips={skips.filter((skip) => skip.reason === reason)} />
        ))}
        <ul>
          {shown.map((sample, index) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: samples have no id, and never move
            <SampleItem key={index} sample={sample} />
          ))}
        </ul>
      </div>
    </section>
  );
}
