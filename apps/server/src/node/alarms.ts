import { type Core, OrzoError } from "@orzo/core";
import { type AlarmSite, Evaluator } from "@orzo/core/alarms";
import type { Membership } from "@orzo/core/cluster";
import type { Settings } from "../config/schema.ts";
import { HttpError } from "../gnocchi/wire/errors.ts";
import { COMMON_FIELDS, parseFilter } from "../gnocchi/wire/filter.ts";
import { actionRulesOf } from "./actions.ts";
import type { Stop } from "./stops.ts";

export const V1_SPELLING: AlarmSite["spelling"] = {
  filterOf(search, caller, now) {
    try {
      return parseFilter(search, caller, now);
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      const { description } = error;
      const message = typeof description === "string" ? description : String(description.reason);
      throw new OrzoError("invalid", message, { field: ["filter"] });
    }
  },
  fieldOf: (name) => COMMON_FIELDS.get(name) ?? `attributes.${name}`,
};

export const alarmSiteOf = (core: Core, settings: Settings): AlarmSite => ({
  core,
  actions: actionRulesOf(settings, core.log),
  spelling: V1_SPELLING,
  quotas: { project: settings["alarms.project_quota"], user: settings["alarms.user_quota"] },
  ingestionLag: settings["alarms.ingestion_lag"],
});

export function startEvaluator(site: AlarmSite, membership: Membership, settings: Settings): Stop {
  const evaluator = new Evaluator(site, {
    membership,
    interval: settings["alarms.evaluation_interval"],
    historyTimeToLive: settings["expiry.alarm_history"],
  });
  evaluator.start();
  return () => evaluator.stop();
}
