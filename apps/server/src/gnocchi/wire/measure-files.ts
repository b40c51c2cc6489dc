import { formatIsoTime } from "@orzo/core";
import type { ImportReport } from "@orzo/core/measure-files";

/** The API's name for one of core's options: `time_zone` for `timeZone`. */
export const argumentOf = (option: string): string => option.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

export function importView(report: ImportReport) {
  const { stored, measures, tooOld, range, metrics, preview, problems, notes } = report;
  const { dateOrder, timeSpellings, timeZone, ...understood } = report.understood;
  return {
    stored,
    measures,
    too_old: tooOld,
    first: range && formatIsoTime(range.first),
    last: range && formatIsoTime(range.last),
    file: { ...understood, date_order: dateOrder, time_spellings: timeSpellings, time_zone: timeZone },
    metrics,
    preview: preview.map(({ line, metric, series, time, value }) => {
      const resource = metric === null ? null : metrics[metric].resource;
      return { line, resource, name: series, timestamp: formatIsoTime(time), value };
    }),
    problems: problems.map(({ line, message, option, choices = [] }) => {
      return { line, message, argument: option ? argumentOf(option) : null, choices };
    }),
    notes,
  };
}

export type ImportView = ReturnType<typeof importView>;
