import {
  ALARM_STATES,
  type AlarmChange,
  type AlarmSite,
  createAlarm,
  deleteAlarm,
  getAlarm,
  listAlarmHistory,
  listAlarms,
  setAlarmState,
  updateAlarm,
} from "@orzo/core/alarms";
import { toJson } from "@orzo/core/expression";
import { type Exchange, originOf, type Routes } from "../../gnocchi/exchange.ts";
import { alarmView, withAlarmOf } from "../wire/alarm-body.ts";
import { ALARMS, HISTORY, type ListQuery, readSearch, readSimpleQuery, wholeList } from "../wire/alarm-query.ts";
import { readBody } from "../wire/arguments.ts";
import { fault } from "../wire/faults.ts";
import { timeView } from "../wire/views.ts";

/** A PUT replaces the alarm, so what it leaves out goes back to these. The state and the owner stay. */
const DEFAULTS = {
  description: "",
  enabled: true,
  severity: "low" as const,
  repeatActions: false,
  okActions: [],
  alarmActions: [],
  insufficientDataActions: [],
  timeConstraints: [],
};

const changeView = (change: AlarmChange) => ({
  event_id: change.id,
  alarm_id: change.alarmId,
  type: change.type,
  detail: JSON.stringify(change.detail),
  severity: change.severity,
  user_id: change.userId,
  project_id: change.projectId,
  on_behalf_of: change.onBehalfOf,
  timestamp: timeView(change.changedAt),
});

export function alarmRoutes(site: AlarmSite): Routes {
  async function alarmsOf({ caller }: Exchange, query: ListQuery) {
    return toJson((await wholeList(query, (page) => listAlarms(site, caller, page))).map(alarmView));
  }
  async function historyOf({ caller, params }: Exchange, query: ListQuery) {
    return (await wholeList(query, (page) => listAlarmHistory(site, caller, { ...page, alarmId: params.id }))).map(
      changeView,
    );
  }

  return {
    "/v2/alarms": {
      GET: (exchange) => alarmsOf(exchange, readSimpleQuery(exchange, ALARMS)),
      async POST({ caller, request, reply }) {
        const alarm = await withAlarmOf(request, (given) => createAlarm(site, caller, given));
        reply.code(201).header("location", `${originOf(request)}/v2/alarms/${alarm.id}`);
        return toJson(alarmView(alarm));
      },
    },
    "/v2/alarms/:id": {
      GET: async ({ caller, params: { id } }) => toJson(alarmView(await getAlarm(site, caller, { id }))),
      async PUT({ caller, request, params: { id } }) {
        const alarm = await withAlarmOf(request, (given) => updateAlarm(site, caller, { ...DEFAULTS, ...given, id }));
        return toJson(alarmView(alarm));
      },
      DELETE: ({ caller, params: { id } }) => deleteAlarm(site, caller, { id }),
    },
    "/v2/alarms/:id/state": {
      GET: async ({ caller, params: { id } }) => toJson((await getAlarm(site, caller, { id })).state),
      async PUT({ caller, request, params: { id } }) {
        const given = readBody(request);
        const state = ALARM_STATES.find((one) => one === given);
        if (!state) throw fault(`state invalid: it must be one of ${ALARM_STATES.join(", ")}, as a JSON string`);
        return toJson((await setAlarmState(site, caller, { id, state })).state);
      },
    },
    "/v2/alarms/:id/history": { GET: (exchange) => historyOf(exchange, readSimpleQuery(exchange, HISTORY)) },
    "/v2/query/alarms": { POST: (exchange) => alarmsOf(exchange, readSearch(exchange, ALARMS)) },
    "/v2/query/alarms/history": { POST: (exchange) => historyOf(exchange, readSearch(exchange, HISTORY)) },
  };
}
