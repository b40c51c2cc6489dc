"use client";

import { BellOff, Plus } from "lucide-react";
import { parseAsStringLiteral, useQueryState } from "nuqs";
import { useDialog } from "../../form/use-dialog.ts";
import { Button, ButtonLink } from "../../ui/button.tsx";
import { Page } from "../../ui/page.tsx";
import { Segmented } from "../../ui/segmented.tsx";
import { useMay } from "../session/use-may.ts";
import { AlarmList } from "./alarm-list.tsx";
import { DeliveriesCard } from "./deliveries-card.tsx";
import { SilenceDialog } from "./silence-dialog.tsx";
import { SilencesCard } from "./silences-card.tsx";

const VIEWS = [
  { value: "alarms", label: "Alarms" },
  { value: "silences", label: "Silences" },
  { value: "deliveries", label: "Deliveries" },
] as const;

const viewParser = parseAsStringLiteral(VIEWS.map(({ value }) => value)).withDefault("alarms");

export function AlarmsPage() {
  const may = useMay();
  const [view, setView] = useQueryState("view", viewParser.withOptions({ history: "push" }));
  const { dialog, open, close } = useDialog("silence");
  return (
    <Page
      title="Alarms"
      actions={
        <div className="flex flex-wrap items-center gap-2">
          <Segmented label="View" value={view} options={VIEWS} onChange={setView} />
          {may.create && (
            <div className="flex gap-2">
              <Button onClick={() => open("silence")}>
                <BellOff /> New silence
              </Button>
              <ButtonLink variant="primary" href="/alarms/new/">
                <Plus /> New alarm
              </ButtonLink>
            </div>
          )}
        </div>
      }
    >
      {view === "alarms" && <AlarmList />}
      {view === "silences" && <SilencesCard />}
      {view === "deliveries" && <DeliveriesCard />}
      {dialog && may.create && <SilenceDialog onClose={close} />}
    </Page>
  );
}
