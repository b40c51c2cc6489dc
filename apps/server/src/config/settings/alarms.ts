import { duration } from "../values.ts";

export const alarmSettings = {
  "alarms.evaluation_interval": duration("1s", "1d")
    .prefault("1m")
    .describe("The time between evaluations of each alarm."),
};
