// An attribute's value in a form, where it is text, and empty when there is none.
import type { AttributeValue } from "@orzo/core/indexer/resources/attributes";
import { Field, SelectField } from "../../form/fields.tsx";
import { typedInstant, typedNumber } from "../../form/typed.ts";
import { formatTime } from "../../format/time.ts";
import type { Zone } from "../../time/calendar.ts";
import type { AttributeType } from "./resource-type.ts";

const TRUTHS = [
  { value: "", label: "Not set" },
  { value: "true", label: "true" },
  { value: "false", label: "false" },
];

export function textOfValue(type: AttributeType, value: AttributeValue | null | undefined, zone: Zone): string {
  if (value === null || value === undefined) return "";
  return type === "datetime" ? formatTime(Number(value), zone) : String(value);
}

export function valueOfText(field: string, type: AttributeType, text: string, zone: Zone): AttributeValue | null {
  if (text === "") return null;
  if (type === "number") return typedNumber(field, text);
  if (type === "datetime") return typedInstant(field, text, zone);
  return type === "bool" ? text === "true" : text;
}

interface AttributeValueFieldProps {
  name: string;
  label: string;
  hint: string;
  type: AttributeType;
}

export function AttributeValueField({ type, ...field }: AttributeValueFieldProps) {
  if (type === "bool") return <SelectField options={TRUTHS} {...field} />;
  return <Field placeholder={type === "datetime" ? "2026-01-15 10:00" : undefined} {...field} />;
}
