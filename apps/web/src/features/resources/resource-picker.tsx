import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ComponentProps, useState } from "react";
import { trpc } from "../../api/trpc.ts";
import { Picker } from "../../table/picker.tsx";
import { useDebounced } from "../../ui/use-debounced.ts";
import { resourceName } from "./resource.ts";

type Props = Pick<ComponentProps<typeof Picker>, "value" | "none" | "onChange" | "control">;

/** Its value is a resource's id. */
export function ResourcePicker(props: Props) {
  // Nothing is asked for until it opens.
  const [typed, setTyped] = useState<string>();
  const search = useDebounced(typed?.trim() ?? "");
  const list = useQuery(
    trpc.resources.list.queryOptions({ search }, { enabled: typed !== undefined, placeholderData: keepPreviousData }),
  );
  const listed = list.data?.resources.find(({ id }) => id === props.value);
  const read = useQuery(trpc.resources.get.queryOptions({ id: props.value ?? "" }, { enabled: props.value !== null }));
  const chosen = read.data ?? listed;
  const options = list.data?.resources.map((one) => ({ value: one.id, label: resourceName(one), note: one.type }));
  return (
    <Picker
      label="Resource"
      shown={chosen ? resourceName(chosen) : read.error ? undefined : "…"}
      options={list.error ? [] : options}
      onSearch={setTyped}
      {...props}
    />
  );
}
