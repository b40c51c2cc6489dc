import { duration, textAs, timeToLive } from "../values.ts";

const quota = textAs("a whole number, or -1 for any number", (value) =>
  /^(-1|\d{1,9})$/.test(value) ? Number(value) : undefined,
);

export const alarmSettings = {
  "alarms.evaluation_interval": duration("1s", "1d")
    .prefault("1m")
    .describe("The time between evaluations of each alarm."),
  "alarms.ingestion_lag": duration("0s", "1d")
    .prefault("0s")
    .describe("How much further back than its periods a rule looks, for measures that arrive late."),
  "alarms.project_quota": quota
    .prefault("10000")
    .describe("How many alarms a project without a quota of its own may have; -1 for any number."),
  "alarms.user_quota": quota.prefault("-1").describe("How many alarms a user may have; -1 for any number."),
  "expiry.alarm_history": timeToLive
    .prefault("365d")
    .describe("Delete an entry of an alarm's history, or a silence that has ended, after this long, or `never`."),
};
