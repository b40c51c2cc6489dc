// Core's refusals of an aggregation, in Gnocchi's words. `problem` and `position` say what those leave out.
import { SECOND } from "@orzo/core";
import { NoMetricsFound, NotAMetricId, NotKept, Unaggregable } from "@orzo/core/query";
import { ExpressionError } from "@orzo/core/query/language";
import { invalidInput } from "./body.ts";
import { HttpError } from "./errors.ts";

/** As Python's pyparsing words it. */
function placeIn(text: string, offset: number): string {
  const lines = text.slice(0, offset).split("\n");
  return `(at char ${offset}), (line:${lines.length}, col:${lines[lines.length - 1].length + 1})`;
}

function badExpression({ fault, message, position, operator }: ExpressionError, operations: unknown): HttpError {
  const invalid = (reason: string) =>
    invalidInput(`${reason} for dictionary value`, ["operations"], { problem: message, position });
  switch (fault) {
    case "syntax": {
      const detail = `${message}  ${placeIn(String(operations), position?.start ?? 0)}`;
      const reason = "Fail to parse the operations string";
      return new HttpError(400, { cause: "Invalid operations", reason, detail, position });
    }
    case "no-metric":
      return new HttpError(400, { cause: "Operations is invalid", reason: message, detail: operations });
    case "not-a-list":
      return invalid("Expected a tuple/list, got a value of another type");
    case "empty":
      return invalid("Operation must not be empty");
    case "no-arguments":
      return invalid("Operation need at least one argument");
    case "operation":
    case "limit":
      return invalid(operator === undefined ? message : `'${operator}' operation invalid`);
  }
}

export function unaggregable({ message, series, position }: Unaggregable): HttpError {
  const detail = series.map(({ name, method, granularity }) =>
    granularity === undefined ? [name, method] : [name, method, granularity / SECOND],
  );
  return new HttpError(400, { cause: "Metrics can't being aggregated", reason: message, detail, position });
}

/** For /v1/aggregates. Any other error is given back as it is. */
export function aggregatesRefusal(error: unknown, operations: unknown): unknown {
  if (error instanceof ExpressionError) return badExpression(error, operations);
  if (error instanceof Unaggregable) return unaggregable(error);
  if (error instanceof NotKept) {
    return new HttpError(404, { cause: "Metrics with unknown aggregation", detail: [[error.metricId, error.method]] });
  }
  if (error instanceof NotAMetricId) {
    const { message: reason, given, position } = error;
    return new HttpError(400, { cause: "Invalid metric references", reason, detail: [given], position });
  }
  if (!(error instanceof NoMetricsFound)) return error;
  if (error.by === "id") {
    return new HttpError(404, {
      cause: "Unknown metrics",
      reason: "Provided metrics don't exists",
      detail: error.names,
    });
  }
  return new HttpError(404, `Metric [${error.names.map((name) => `'${name}'`).join(", ")}] does not exist`);
}
