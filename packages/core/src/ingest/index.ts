export { writeCollectd } from "./collectd.ts";
export { writeLineProtocol } from "./influxdb.ts";
export { type IngestResult, ResourceOfOtherType } from "./ingest.ts";
export { MalformedLine, PRECISIONS } from "./line-protocol.ts";
export { writePrometheus } from "./prometheus.ts";
export { StatsdBuffer } from "./statsd.ts";
