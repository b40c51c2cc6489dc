import type { Cell } from "@orzo/core/csv";
import { api, describeError, type Inputs, type Outputs } from "../../api/trpc.ts";
import { downloadCsv } from "../../csv/csv.ts";
import { formatIso } from "../../format/time.ts";
import { toast } from "../../ui/toast.tsx";

function* rowsOf({ series }: Outputs["explore"]["values"]): Generator<Cell[]> {
  yield ["time", "series", "value", "unit"];
  for (const { name, unit, times, values } of series) {
    for (const [row, time] of times.entries()) yield [formatIso(time), name, values[row], unit];
  }
}

/** Every value of every series, one a row, whatever the chart has room for. */
export async function downloadValues(request: Inputs["explore"]["values"]): Promise<void> {
  try {
    const answer = await api.explore.values.query(request);
    downloadCsv("orzo-values", rowsOf(answer));
    if (answer.damaged) toast("The file may lack measures, since some stored objects are damaged.", "bad");
  } catch (error) {
    toast(describeError(error as Error), "bad");
  }
}
