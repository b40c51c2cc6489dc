import { v5 as uuidFromName } from "uuid";
import { formatIsoTime } from "../../base/index.ts";
import type { Sample } from "../sample.ts";
import { optionalDict, optionalText, refuseField, requiredNumber, requiredText, requiredTime } from "./fields.ts";
import { type Message, signatureOf } from "./signature.ts";

const ID_NAMESPACE = "6f1c0d6e-52b7-4c0b-9d57-0b7a3f6e8a21";
const TYPES = ["gauge", "delta", "cumulative"] as const;

/** A sample without an id gets the same one at each attempt to send it, so that a receiver can count it once. */
function messageIdOf(sample: Sample): string {
  const { message_id, source, name, resource_id, timestamp, volume } = sample;
  return message_id ?? uuidFromName(JSON.stringify([source, name, resource_id, timestamp, volume]), ID_NAMESPACE);
}

/** Ceilometer's metering message, signed. */
export function sampleMessage(
  sample: Sample,
  secret: string,
  extra?: Message,
): Message & { message_signature: string } {
  const message = {
    source: sample.source,
    counter_name: sample.name,
    counter_type: sample.type,
    counter_unit: sample.unit,
    counter_volume: sample.volume,
    user_id: sample.user_id,
    project_id: sample.project_id,
    resource_id: sample.resource_id,
    timestamp: formatIsoTime(sample.timestamp),
    resource_metadata: sample.resource_metadata,
    message_id: messageIdOf(sample),
    monotonic_time: null,
    ...extra,
  };
  return { ...message, message_signature: signatureOf(message, secret) };
}

/** The unsigned form, under the sample's own field names, that the file and HTTP publishers write. */
export function sampleRecord(sample: Sample): Message {
  const { name, type, unit, volume, user_id, project_id, resource_id, resource_metadata, source } = sample;
  return {
    ...{ name, type, unit, volume, user_id, project_id, resource_id, timestamp: formatIsoTime(sample.timestamp) },
    ...{ resource_metadata, source, id: messageIdOf(sample), monotonic_time: null },
  };
}

/** Keeps the signature without checking it. Throws `invalid`, naming the field. */
export function sampleFromMessage(message: Message): Sample {
  return {
    name: requiredText("counter_name", message.counter_name),
    type:
      TYPES.find((type) => type === message.counter_type) ?? refuseField("counter_type", "gauge, delta or cumulative"),
    unit: optionalText("counter_unit", message.counter_unit) ?? "",
    volume: requiredNumber("counter_volume", message.counter_volume),
    user_id: optionalText("user_id", message.user_id),
    project_id: optionalText("project_id", message.project_id),
    resource_id: requiredText("resource_id", message.resource_id),
    timestamp: requiredTime("timestamp", message.timestamp),
    resource_metadata: optionalDict("resource_metadata", message.resource_metadata),
    source: optionalText("source", message.source) || "openstack",
    message_id: optionalText("message_id", message.message_id) || undefined,
    message_signature: optionalText("message_signature", message.message_signature) || undefined,
  };
}
