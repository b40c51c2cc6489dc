import { parseInput } from "@orzo/core";
import {
  type AlarmSite,
  createSilence,
  endSilence,
  listSilences,
  newSilenceSchema,
  type Silence,
} from "@orzo/core/alarms";
import { z } from "zod";
import type { Routes } from "../../gnocchi/exchange.ts";
import { boundOf, readObject } from "../wire/arguments.ts";
import { fault } from "../wire/faults.ts";
import { timeView } from "../wire/views.ts";

const time = z.string().transform(boundOf).pipe(z.number("must be a time in ISO 8601"));

const { alarmId, ...otherMatches } = newSilenceSchema.shape.match.shape;

const silenceSchema = z.strictObject({
  match: z.strictObject({ alarm_id: alarmId, ...otherMatches }),
  all_projects: z.boolean().optional(),
  comment: z.string(),
  starts_at: time.optional(),
  ends_at: time,
});

const silenceView = ({ match: { alarmId, ...match }, ...silence }: Silence) => ({
  silence_id: silence.id,
  match: { ...(alarmId && { alarm_id: alarmId }), ...match },
  all_projects: silence.allProjects,
  project_id: silence.projectId,
  comment: silence.comment,
  created_by: silence.createdBy,
  starts_at: timeView(silence.startsAt),
  ends_at: timeView(silence.endsAt),
});

export const silenceRoutes = (site: AlarmSite): Routes => ({
  "/v2/silences": {
    GET: async ({ caller }) => (await listSilences(site, caller)).map(silenceView),
    async POST({ caller, request, reply }) {
      const given = parseInput(silenceSchema, readObject(request));
      const { alarm_id, ...match } = given.match;
      const silence = await createSilence(site, caller, {
        match: { alarmId: alarm_id, ...match },
        allProjects: given.all_projects,
        comment: given.comment,
        startsAt: given.starts_at,
        endsAt: given.ends_at,
      }).catch((error) => {
        throw error.field?.[0] === "endsAt" ? fault(error.message.replace("endsAt", "ends_at")) : error;
      });
      reply.code(201);
      return silenceView(silence);
    },
  },
  "/v2/silences/:id": { DELETE: ({ caller, params: { id } }) => endSilence(site, caller, { id }) },
});
