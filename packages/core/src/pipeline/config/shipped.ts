export const KINDS = ["samples", "events"] as const;

export type PipelineKind = (typeof KINDS)[number];

export const FILE_NAMES: Record<PipelineKind, string> = { samples: "pipeline.yaml", events: "event_pipeline.yaml" };

export const SHIPPED_PIPELINES: Record<PipelineKind, string> = {
  samples: `sources:
  - name: meters
    meters: ["*", "!host.*"]
    sinks: [keep]
  # This host is polled every few seconds, which the metrics hold far more cheaply than the archive.
  - name: host
    meters: ["host.*"]
    sinks: [metrics]
  - name: cpu
    meters: [cpu]
    sinks: [utilisation]
sinks:
  - name: keep
    publishers:
      - gnocchi://
      - database://
  - name: metrics
    publishers:
      - gnocchi://
  - name: utilisation
    transformers:
      - name: rate_of_change
        parameters:
          target:
            name: cpu_util
            unit: "%"
            type: gauge
            scale: "100.0 / (10**9 * (resource_metadata.cpu_number or 1))"
    publishers:
      - gnocchi://
      - database://
`,
  events: `sources:
  - name: events
    events: ["*"]
    sinks: [keep]
sinks:
  - name: keep
    publishers:
      - gnocchi://
      - database://
`,
};
