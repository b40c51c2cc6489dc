import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ComponentProps, useState } from "react";
import { trpc } from "../../api/trpc.ts";
import { Picker } from "../../table/picker.tsx";
import { useDebounced } from "../../ui/use-debounced.ts";
import { metricName } from "../metrics/metric.ts";

type Props = Pick<ComponentProps<typeof Picker>, "value" | "none" | "onChange" | "control">;

/** Its value is a metric's id. */
export function MetricPicker(props: Props) {
  // Nothing is asked for until it opens.
  const [typed, setTyped] = useState<string>();
  const search = useDebounced(typed?.trim() ?? "");
  const list = useQuery(
    trpc.explore.metrics.queryOptions({ search }, { enabled: typed !== undefined, placeholderData: keepPreviousData }),
  );
  const chosen = useQuery(trpc.metrics.get.queryOptions({ id: props.value ?? "" }, { enabled: props.value !== null }));
  const options = list.data?.map((one) => ({ value: one.id, label: metricName(one), note: one.resource }));
  return (
    <Picker
      label="Metric"
      shown={chosen.data ? metricName(chosen.data) : chosen.error ? undefined : "…"}
      options={list.error ? [] : options}
      onSearch={setTyped}
      {...props}
    />
  );
}
