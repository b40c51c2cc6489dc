import { OrzoError, SECOND } from "@orzo/core";
import {
  type ExportRequest,
  exportMeasureFile,
  FILE_LIMITS,
  importMeasureFile,
  importOptionsSchema,
} from "@orzo/core/measure-files";
import type { Exchange, Routes } from "../exchange.ts";
import { HttpError } from "../wire/errors.ts";
import { argumentOf, importView } from "../wire/measure-files.ts";
import { checkNames, wrongArgument } from "../wire/own-arguments.ts";
import { readFlag, readTimespan } from "../wire/query.ts";
import { readSpan, signalOf } from "../wire/series.ts";

const CSV_TYPE = "text/csv";
const IMPORT_OPTIONS = Object.keys(importOptionsSchema.shape);
const EXPORT_ARGUMENTS = ["metric", "resource", "start", "stop", "granularity", "aggregation", "format"];

function inArgumentTerms(error: unknown): never {
  if (!(error instanceof OrzoError && error.field?.length)) throw error;
  throw wrongArgument(argumentOf(String(error.field[0])), error.message.replace(`${error.field.join(".")}: `, ""));
}

/** The body is the file, whatever its media type. */
async function importFile(exchange: Exchange) {
  const { core, caller, query, request } = exchange;
  checkNames(query, IMPORT_OPTIONS.map(argumentOf));
  const granularity = readTimespan(exchange, "granularity");
  const options = {
    ...Object.fromEntries(IMPORT_OPTIONS.map((option) => [option, query.get(argumentOf(option)) ?? undefined])),
    granularity: granularity && granularity / SECOND,
    dryRun: readFlag(exchange, "dry_run"),
  };
  const bytes = Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0);
  const view = importView(
    await importMeasureFile(core, caller, bytes, options, signalOf(exchange)).catch(inArgumentTerms),
  );
  const [problem] = view.problems;
  if (!problem) return view;
  const reason = `${problem.line === null ? "" : `Line ${problem.line}: `}${problem.message}`;
  throw new HttpError(400, { cause: "Invalid file", reason, report: view });
}

async function exportFile(exchange: Exchange) {
  const { core, caller, query, reply } = exchange;
  checkNames(query, EXPORT_ARGUMENTS, ["metric"]);
  const request = {
    metrics: query.getAll("metric"),
    resource: query.get("resource") ?? undefined,
    aggregation: query.get("aggregation") ?? undefined,
    format: (query.get("format") ?? undefined) as ExportRequest["format"],
    ...readSpan(exchange),
  };
  const file = await exportMeasureFile(core, caller, request, signalOf(exchange)).catch(inArgumentTerms);
  if (file.warnings.length > 0) reply.header("orzo-warning", file.warnings.join(". "));
  if (file.format === "csv") reply.type(`${CSV_TYPE}; charset=utf-8`);
  return file.bytes;
}

export const measureFileRoutes: Routes = {
  "/v1/measures/import": { POST: importFile, bodyLimit: FILE_LIMITS.bytes },
  "/v1/measures/export": { GET: exportFile, alsoAnswers: CSV_TYPE },
};
