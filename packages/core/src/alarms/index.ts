export type { Alarm } from "./alarm.ts";
export { createAlarm, deleteAlarm, getAlarm, setAlarmState, updateAlarm } from "./alarms.ts";
export { type AlarmChange, type HistoryQuery, historyQuerySchema, listAlarmHistory } from "./history.ts";
export { type AlarmQuery, alarmQuerySchema, countAlarms, listAlarms } from "./list.ts";
export { getQuota, type Quota, setQuota } from "./quotas.ts";
export * from "./schemas.ts";
export { createSilence, endSilence, listSilences, type Silence, withSilences } from "./silences.ts";
export type { AlarmSite } from "./site.ts";
