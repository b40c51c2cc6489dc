"use client";

import { useQuery } from "@tanstack/react-query";
import { ScrollText } from "lucide-react";
import { trpc } from "../../api/trpc.ts";
import { FilterBox } from "../../table/filter-box.tsx";
import { Picker } from "../../table/picker.tsx";
import { RangePicker } from "../../time/range-picker.tsx";
import { Dialog } from "../../ui/dialog.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { SearchBox } from "../../ui/search-box.tsx";
import { useMay } from "../session/use-may.ts";
import { eventColumns } from "./columns.tsx";
import { EventDetails } from "./details.tsx";
import { ListCard, refusalOf } from "./list-card.tsx";
import { useListing } from "./use-listing.ts";

const COMMON_FIELDS = ["event_type", "message_id", "project_id", "user_id", "request_id", "service"];

export function EventsPage() {
  // The lists of types and traits are of all projects.
  const { spanProjects } = useMay();
  const listing = useListing();
  const { name } = listing;
  const list = useQuery(trpc.archive.events.queryOptions(listing.input, listing.options));
  const types = useQuery(trpc.archive.eventTypes.queryOptions(undefined, { enabled: spanProjects })).data;
  const { data: traits = [] } = useQuery(
    trpc.archive.traits.queryOptions({ eventType: name ?? "" }, { enabled: spanProjects && name !== null }),
  );
  const comparable = traits.filter(({ type }) => type !== "datetime").map((trait) => trait.name);
  return (
    <Page
      title="Events"
      subtitle={
        spanProjects ? "What happened in the cloud, newest first" : "What you did in this project, newest first"
      }
      actions={<RangePicker range={listing.range} onChange={listing.setRange} />}
    >
      <div className="flex flex-wrap items-start gap-2">
        <SearchBox label="Search events" placeholder="Search by event type" value={listing.q} onChange={listing.type} />
        {spanProjects && (
          <Picker
            label="Type"
            none="Any"
            value={name}
            options={types?.map((type) => ({ value: type, label: type }))}
            onChange={(name) => listing.narrow({ name })}
          />
        )}
        <FilterBox
          label="Filter by traits"
          placeholder="Filter, such as vcpus > 2"
          example='vcpus > 2 and host = "compute-1"'
          fields={[...new Set([...COMMON_FIELDS, ...comparable])]}
          advice="Any other trait will do, but for times. Put a text of digits in quotes."
          value={listing.filter}
          refusal={refusalOf(list)}
          onChange={(filter) => listing.narrow({ filter })}
        />
      </div>
      <ListCard
        what="events"
        icon={ScrollText}
        listing={listing}
        query={list}
        columns={eventColumns(({ message_id }) => listing.open(message_id))}
      >
        Events come from notifications, and are kept if a pipeline publishes them to <code>database://</code>.
      </ListCard>
      {listing.id !== null && <EventDialog id={listing.id} onClose={() => listing.open(null)} />}
    </Page>
  );
}

function EventDialog({ id, onClose }: { id: string; onClose: () => void }) {
  const query = useQuery(trpc.archive.event.queryOptions({ id }));
  return (
    <Dialog title={query.data?.event_type ?? "Event"} width="medium" onClose={onClose}>
      <Loaded query={query} what="the event" height="h-96">
        {(event) => <EventDetails event={event} />}
      </Loaded>
    </Dialog>
  );
}
