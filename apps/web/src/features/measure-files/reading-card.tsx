import type { ImportOptions } from "@orzo/core/measure-files/schemas";
import { X } from "lucide-react";
import { Selection } from "../../form/fields.tsx";
import { Picker } from "../../table/picker.tsx";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Labelled } from "../../ui/field.tsx";
import { ResourcePicker } from "../resources/resource-picker.tsx";
import { MetricPicker } from "./metric-picker.tsx";
import type { Choosing, Report } from "./upload.ts";

type Understood = Report["understood"];

const MAX_COLUMNS_SHOWN = 12;

const WORDS = {
  encoding: {
    "utf-8": "UTF-8",
    "utf-16le": "UTF-16",
    "utf-16be": "UTF-16 BE",
    "windows-1252": "Western",
    "windows-1250": "Central European",
    "windows-1251": "Cyrillic",
    "windows-1253": "Greek",
    "windows-1254": "Turkish",
    "windows-1257": "Baltic",
    shift_jis: "Japanese",
    gbk: "Simplified Chinese",
    big5: "Traditional Chinese",
    "euc-kr": "Korean",
  },
  separator: { comma: "Comma", semicolon: "Semicolon", tab: "Tab", pipe: "Pipe" },
  decimal: { point: "Point", comma: "Comma" },
  dateOrder: { dmy: "Day first", mdy: "Month first", ymd: "Year first" },
} satisfies Partial<Record<keyof ImportOptions, Record<string, string>>>;

const USES: Record<Understood["columns"][number]["use"], string> = {
  ...{ time: "Time", date: "Date", value: "Value", series: "A metric's values", ignored: "Ignored" },
  ...{ metric: "Metric", resource: "Resource", unit: "Unit", policy: "Archive policy" },
  ...{ granularity: "Granularity", sampleId: "Sample id" },
};

/** The options that are chosen only where a problem asks for them. */
function answersIn({ only, granularity, timeUnit, repeatedHour, duplicates, tooOld, unknownMetrics }: ImportOptions) {
  return Object.entries({
    only: only && `Only ${only}`,
    granularity: granularity && `Only buckets of ${granularity} s`,
    timeUnit: timeUnit && (timeUnit === "excel" ? "Excel's days" : `Times in ${timeUnit}`),
    repeatedHour: repeatedHour && `Repeated hour: ${repeatedHour.replace("-", " ")}`,
    duplicates: duplicates && `Keep the ${duplicates} of each time`,
    tooOld: tooOld && "Skip what is too old",
    unknownMetrics: unknownMetrics && "Create missing metrics",
  }).filter(([, words]) => words);
}

const zoneOptions = () => Intl.supportedValuesOf("timeZone").map((value) => ({ value, label: value }));

export function ReadingCard({ understood, options, onChoose }: Choosing & { understood: Understood }) {
  const { format, columns, timeSpellings, timeZone } = understood;
  const answers = answersIn(options);

  function choice(label: string, option: keyof typeof WORDS, found: string | null) {
    const words: Record<string, string> = WORDS[option];
    const automatic = found && !options[option] ? `${words[found] ?? found} (auto)` : "Automatic";
    return (
      <Selection
        label={label}
        value={options[option] ?? ""}
        options={[
          { value: "", label: automatic },
          ...Object.entries(words).map(([value, label]) => ({ value, label })),
        ]}
        onChange={({ target }) => onChoose({ [option]: target.value || undefined })}
      />
    );
  }

  return (
    <Card title="How it is read" aside={format && <span className="text-muted text-xs">{format.toUpperCase()}</span>}>
      <div className="grid grid-cols-2 gap-3 px-4 pb-4">
        <Labelled label="Metric">
          {(control) => (
            <MetricPicker
              control={control}
              none="From the file"
              value={options.metric ?? null}
              onChange={(id) => onChoose({ metric: id ?? undefined })}
            />
          )}
        </Labelled>
        <Labelled label="Resource">
          {(control) => (
            <ResourcePicker
              control={control}
              none="From the file"
              value={options.resource ?? null}
              onChange={(id) => onChoose({ resource: id ?? undefined })}
            />
          )}
        </Labelled>
        {choice("Encoding", "encoding", understood.encoding)}
        {format !== "json" && choice("Separator", "separator", understood.separator)}
        {choice("Decimal mark", "decimal", understood.decimal)}
        {choice("Date order", "dateOrder", understood.dateOrder)}
        <div className="col-span-2">
          <Labelled
            label="Time zone"
            hint={
              timeZone || !timeSpellings.length ? "For times without an offset." : "Not needed: every time has its own."
            }
          >
            {(control) => (
              <Picker
                label="Time zone"
                control={control}
                none={(!options.timeZone && timeZone) || "UTC"}
                value={options.timeZone ?? null}
                options={zoneOptions()}
                onChange={(name) => onChoose({ timeZone: name ?? undefined })}
              />
            )}
          </Labelled>
        </div>
        {answers.length > 0 && (
          <div className="col-span-2 flex flex-wrap gap-2">
            {answers.map(([option, words]) => (
              <Button
                key={option}
                aria-label={`Undo: ${words}`}
                className="max-w-full font-normal"
                onClick={() => onChoose({ [option]: undefined })}
              >
                <span className="truncate">{words}</span> <X className="text-muted" />
              </Button>
            ))}
          </div>
        )}
      </div>
      {columns.length > 0 && (
        <div className="border-t px-4 py-3">
          <h3 className="mb-2 font-medium">Columns</h3>
          <dl className="grid grid-cols-2 gap-x-3 gap-y-1.5">
            {[...columns.slice(0, MAX_COLUMNS_SHOWN).entries()].map(([place, { heading, use }]) => (
              <div key={place} className="col-span-2 grid grid-cols-subgrid items-baseline">
                <dt className="truncate font-mono text-xs">{heading || `Column ${place + 1}`}</dt>
                <dd className="text-muted">
                  {USES[use]}
                  {use === "time" && timeSpellings.length > 0 && `: ${timeSpellings.join(", ")}`}
                </dd>
              </div>
            ))}
          </dl>
          {columns.length > MAX_COLUMNS_SHOWN && (
            <p className="mt-1.5 text-muted">And {columns.length - MAX_COLUMNS_SHOWN} more.</p>
          )}
        </div>
      )}
    </Card>
  );
}
