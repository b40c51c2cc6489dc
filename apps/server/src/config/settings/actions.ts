import { addressException, duration, flag, listOf, text, timeToLive } from "../values.ts";

export const actionSettings = {
  "alarms.allowed_addresses": listOf(addressException)
    .prefault("")
    .describe("Loopback, private or link-local addresses, ranges or host names that callbacks may reach."),
  "alarms.callback_timeout": duration("100ms", "5m")
    .prefault("10s")
    .describe("The longest wait for a callback's receiver."),
  "alarms.callback_give_up": duration("1s", "30d")
    .prefault("6h")
    .describe("How long a callback that fails is tried again."),
  "alarms.callback_ca_file": text.optional().describe("A PEM file with more authorities to trust for callbacks."),
  "alarms.callback_cert_file": text.optional().describe("A PEM file with a client certificate for callbacks."),
  "alarms.callback_key_file": text.optional().describe("Its key, unless that is in the same file."),
  "alarms.callback_insecure": flag.prefault("false").describe("Accept any certificate from a callback's receiver."),
  "expiry.deliveries": timeToLive.prefault("30d").describe("How long the delivery log keeps a finished delivery."),
};
