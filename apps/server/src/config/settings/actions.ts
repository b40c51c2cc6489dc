import { addressException, listOf } from "../values.ts";

export const actionSettings = {
  "alarms.allowed_addresses": listOf(addressException)
    .prefault("")
    .describe("Loopback, private or link-local addresses, ranges or host names that callbacks may reach."),
};
