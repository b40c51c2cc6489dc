// Ironic's sensor messages. A reading is text, such as "26 (+/- 0.500) degrees C", which no definition can take apart.
import { messageOf } from "../../base/index.ts";
import { getOwn, isDict, type Value } from "../../expression/index.ts";
import type { Sample } from "../../pipeline/index.ts";
import { optionalText, refuseField, requiredNumber, requiredText, requiredTime } from "../../pipeline/wire/fields.ts";
import type { Received } from "../message.ts";
import { defaultMetadata, SAMPLE_SOURCE } from "../meters.ts";
import type { OnOmission } from "../notification.ts";

const KINDS = ["Temperature", "Current", "Fan", "Voltage", "Power"];

const SYMBOLS = new Map([
  ["Watts", "W"],
  ["Volts", "V"],
]);

function sampleOf(name: string, sensor: Value, { payload, publisher_id, event_type, timestamp }: Received): Sample {
  const text = (holder: Value, field: string) => requiredText(field, getOwn(holder, field));
  const [amount, ...words] = text(sensor, "Sensor Reading").split(" ");
  const unit = words.at(-1) ?? refuseField("Sensor Reading", "a number and a unit");
  const node = text(payload, "node_uuid");
  const readAt = getOwn(payload, "timestamp");
  return {
    name,
    type: "gauge",
    unit: SYMBOLS.get(unit) ?? unit,
    volume: requiredNumber("Sensor Reading", amount),
    user_id: optionalText("user_id", getOwn(payload, "user_id")),
    project_id: optionalText("project_id", getOwn(payload, "project_id")),
    resource_id: `${node}-${text(sensor, "Sensor ID").toLowerCase().replaceAll(" ", "_")}`,
    timestamp: readAt ? requiredTime("timestamp", readAt) : timestamp,
    resource_metadata: { ...defaultMetadata(sensor, getOwn(payload, "event_type") ?? event_type, publisher_id), node },
    source: SAMPLE_SOURCE,
  };
}

export function sensorSamples(notification: Received, omit: OnOmission): Sample[] {
  return KINDS.flatMap((kind) => {
    const name = `hardware.ipmi.${kind.toLowerCase()}`;
    const sensors = getOwn(getOwn(notification.payload, "payload"), kind);
    return Object.entries(isDict(sensors) ? sensors : {}).flatMap(([label, sensor]) => {
      try {
        return [sampleOf(name, sensor, notification)];
      } catch (error) {
        // An empty socket has a sensor too, and a discrete sensor reads as a bit mask.
        const usual = /^(Disabled|No Reading|[\da-f]+h)$/i.test(String(getOwn(sensor, "Sensor Reading")));
        omit({ of: name, reason: "a sensor's reading can't be used", detail: `${label}: ${messageOf(error)}`, usual });
        return [];
      }
    });
  });
}
