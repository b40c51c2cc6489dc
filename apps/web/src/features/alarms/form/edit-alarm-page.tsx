"use client";

import { Page } from "../../../ui/page.tsx";
import { alarmPath } from "../alarm.ts";
import { WithAlarm } from "../with-alarm.tsx";
import { AlarmForm } from "./alarm-form.tsx";
import { draftOf } from "./draft.ts";
import { Refused } from "./refused.tsx";

export const EditAlarmPage = () => (
  <WithAlarm>
    {(alarm) => (
      <Page title="Edit" parent={{ label: alarm.name, href: alarmPath(alarm.id) }}>
        {alarm.mayChange ? <AlarmForm key={alarm.id} initial={draftOf(alarm)} alarm={alarm} /> : <Refused />}
      </Page>
    )}
  </WithAlarm>
);
