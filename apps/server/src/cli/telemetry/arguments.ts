// The values of the flags, as Ceilometer's command takes them.
import { messageOf } from "@orzo/core";
import { InvalidArgumentError } from "commander";
import type { Condition, MeterType, StatisticsOptions } from "../../../../../types/client.d.ts";

const OPERATORS: Record<string, Condition["op"]> = {
  "=": "eq",
  "!=": "ne",
  "<": "lt",
  "<=": "le",
  ">": "gt",
  ">=": "ge",
};

/** "resource=abc;timestamp>=2026-01-01;metadata.size=integer::4" */
export function simpleQuery(text: string): Condition[] {
  return text
    .split(";")
    .filter((part) => part.trim())
    .map((part) => {
      const match = /^([^=<>!]+)([<>!]=|[=<>])\s*(?:(string|integer|float|boolean|datetime)::)?(.+)$/s.exec(
        part.trim(),
      );
      if (!match)
        throw new InvalidArgumentError(
          `"${part}" is not a field, one of ${Object.keys(OPERATORS).join(" ")} and a value.`,
        );
      const [, field, operator, type, value] = match;
      return { field: field.trim(), op: OPERATORS[operator], type: type as Condition["type"], value };
    });
}

export function json(text: string): unknown {
  try {
    // Within single quotes, a shell keeps the backslash that continues a line.
    return JSON.parse(text.replace(/\\\r?\n/g, ""));
  } catch (error) {
    throw new InvalidArgumentError(`It is not JSON: ${messageOf(error)}`);
  }
}

export function number(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text))) throw new InvalidArgumentError("It is not a number.");
  return Number(text);
}

export const meterType = (text: string) => text.toLowerCase() as MeterType;

export const repeated = (text: string, earlier: string[] = []): string[] => [...earlier, text];

/** "avg", or "cardinality<-resource_id". The server says which are unknown. */
export function aggregateOf(text: string) {
  const [func, param] = text.split("<-");
  return { func, param } as NonNullable<StatisticsOptions["aggregates"]>[number];
}
