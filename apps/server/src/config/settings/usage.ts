import { duration } from "../values.ts";

export const usageSettings = {
  "usage.carry_forward": duration("1s", "366d")
    .prefault("1h")
    .describe("How long a reading stands in [usage reports](usage.md) when no other follows it."),
};
