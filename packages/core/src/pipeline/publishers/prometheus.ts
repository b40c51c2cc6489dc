import { groupBy } from "../../base/index.ts";
import type { Sample } from "../sample.ts";

const TYPES = { gauge: "gauge", cumulative: "counter", delta: null };

const familyOf = ({ name }: Sample): string => name.replace(/[^\w:]/g, "_").replace(/^\d/, "_$&");

const quoted = (value: string | null): string =>
  `"${(value ?? "None").replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;

const labelsOf = ({ resource_id, user_id, project_id }: Sample): string =>
  `resource_id=${quoted(resource_id)}, user_id=${quoted(user_id)}, project_id=${quoted(project_id)}`;

/** Prometheus's text format. A Pushgateway refuses times and repeated series, so each series has only its newest value. */
export function prometheusText(samples: readonly Sample[]): string {
  let text = "";
  for (const [family, ofFamily] of groupBy(samples, familyOf)) {
    const type = TYPES[ofFamily[0].type];
    if (type) text += `# TYPE ${family} ${type}\n`;
    for (const [labels, series] of groupBy(ofFamily, labelsOf)) {
      const newest = series.reduce((a, b) => (b.timestamp >= a.timestamp ? b : a));
      text += `${family}{${labels}} ${newest.volume}\n`;
    }
  }
  return text;
}
