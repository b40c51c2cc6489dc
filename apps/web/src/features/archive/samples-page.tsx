"use client";

import { useQuery } from "@tanstack/react-query";
import { Gauge } from "lucide-react";
import { type Outputs, trpc } from "../../api/trpc.ts";
import { FilterBox } from "../../table/filter-box.tsx";
import { Picker } from "../../table/picker.tsx";
import { RangePicker } from "../../time/range-picker.tsx";
import { Button, ButtonLink } from "../../ui/button.tsx";
import { Dialog, DialogActions } from "../../ui/dialog.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { SearchBox } from "../../ui/search-box.tsx";
import { sampleColumns } from "./columns.tsx";
import { SampleDetails } from "./details.tsx";
import { ListCard, refusalOf } from "./list-card.tsx";
import { type Listing, useListing } from "./use-listing.ts";

type Row = Outputs["archive"]["samples"]["rows"][number];

export function SamplesPage() {
  const listing = useListing();
  const list = useQuery(trpc.archive.samples.queryOptions(listing.input, listing.options));
  const meters = useQuery(trpc.archive.meters.queryOptions()).data;
  return (
    <Page
      title="Samples"
      subtitle="Each measurement as it came in, newest first"
      actions={<RangePicker range={listing.range} onChange={listing.setRange} />}
    >
      <div className="flex flex-wrap items-start gap-2">
        <SearchBox
          label="Search samples"
          placeholder="Search by resource id"
          value={listing.q}
          onChange={listing.type}
        />
        <Picker
          label="Meter"
          none="Any"
          value={listing.name}
          options={meters?.map(({ name, unit }) => ({ value: name, label: name, note: unit }))}
          onChange={(name) => listing.narrow({ name })}
        />
        <FilterBox
          label="Filter by fields and metadata"
          placeholder="Filter, such as volume > 100"
          example='volume > 100 and host = "compute-1"'
          fields={["name", "type", "unit", "volume", "resource_id", "project_id", "user_id", "source"]}
          advice="Any other name is a key of the metadata. Put one that has dots in quotes."
          value={listing.filter}
          refusal={refusalOf(list)}
          onChange={(filter) => listing.narrow({ filter })}
        />
      </div>
      <ListCard
        what="samples"
        icon={Gauge}
        listing={listing}
        query={list}
        columns={sampleColumns<Row>(({ message_id }) => listing.open(message_id))}
      >
        Samples come from pollsters and notifications, and are kept if a pipeline publishes them to{" "}
        <code>database://</code>.
      </ListCard>
      {listing.id !== null && <SampleDialog id={listing.id} listing={listing} />}
    </Page>
  );
}

function SampleDialog({ id, listing }: { id: string; listing: Listing }) {
  const query = useQuery(trpc.archive.sample.queryOptions({ id }));
  return (
    <Dialog title={query.data?.name ?? "Sample"} width="medium" onClose={() => listing.open(null)}>
      <Loaded query={query} what="the sample" height="h-96">
        {(sample) => (
          <>
            <SampleDetails sample={sample} />
            <DialogActions>
              <Button onClick={() => listing.narrow({ id: null, q: sample.resource_id, name: null, filter: "" })}>
                Samples of this resource
              </Button>
              <ButtonLink href={`/resources/?${new URLSearchParams({ q: sample.resource_id.replaceAll("/", "_") })}`}>
                Find the resource
              </ButtonLink>
            </DialogActions>
          </>
        )}
      </Loaded>
    </Dialog>
  );
}
