// An attribute's definition in a form. `prefix` is the path to its fields, with its last dot.
import { type AttributeDefinition, isAttributeName } from "@orzo/core/indexer/resources/attributes";
import { useWatch } from "react-hook-form";
import { CheckboxField, Field, SelectField } from "../../form/fields.tsx";
import { typedNumber } from "../../form/typed.ts";
import { InputError } from "../../form/use-form.ts";
import { ATTRIBUTE_TYPES, type AttributeType } from "./resource-type.ts";

export interface AttributeTexts {
  name: string;
  type: AttributeType;
  required: boolean;
  /** Of a number, or of a text's length. */
  min: string;
  max: string;
}

export const NEW_ATTRIBUTE: AttributeTexts = { name: "", type: "string", required: false, min: "", max: "" };

const TYPES = Object.entries(ATTRIBUTE_TYPES).map(([value, label]) => ({ value, label }));

export function textsOfAttribute(name: string, definition: AttributeDefinition): AttributeTexts {
  const texts = (min: number | null, max: number | null) => ({
    name,
    type: definition.type,
    required: definition.required,
    min: String(min ?? ""),
    max: String(max ?? ""),
  });
  if (definition.type === "string") return texts(definition.minLength, definition.maxLength);
  return definition.type === "number" ? texts(definition.min, definition.max) : texts(null, null);
}

/** `taken` are the names of the type's other attributes. */
export function definitionOf(prefix: string, texts: AttributeTexts, taken: string[]) {
  const { name, type, required } = texts;
  const refuse = (problem: string) => new InputError(`${prefix}name`, problem);
  if (name === "") throw refuse("Give it a name");
  if (taken.includes(name)) throw refuse("Another attribute has this name");
  if (!isAttributeName(name)) {
    throw refuse(
      "Start with a letter or digit, use up to 63 characters without quotes or backslashes, and avoid built-in fields such as id and type",
    );
  }
  if (type !== "string" && type !== "number") return { type, required };
  const [min, max] = (["min", "max"] as const).map((end) => typedNumber(prefix + end, texts[end]) ?? undefined);
  return type === "string" ? { type, required, minLength: min, maxLength: max } : { type, required, min, max };
}

/** The field behind a path that starts at a definition. A fault of the whole is that its bounds cross. */
export const fieldOfDefinition = (path: string): string => (path.startsWith(".max") ? "max" : "min");

export function AttributeFields({ prefix, existing }: { prefix: string; existing?: boolean }) {
  const type: AttributeType = useWatch({ name: `${prefix}type` });
  const isText = type === "string";
  return (
    <div className="grid grid-cols-2 gap-x-4 gap-y-3">
      {!existing && (
        <>
          <Field name={`${prefix}name`} label="Attribute name" placeholder="flavor_name" />
          <SelectField name={`${prefix}type`} label="Holds" options={TYPES} />
        </>
      )}
      {(isText || type === "number") && (
        <>
          <Field
            name={`${prefix}min`}
            label={isText ? "Minimum length" : "Minimum"}
            placeholder={isText ? "0" : "None"}
          />
          <Field
            name={`${prefix}max`}
            label={isText ? "Maximum length" : "Maximum"}
            placeholder={isText ? "255" : "None"}
          />
        </>
      )}
      <CheckboxField name={`${prefix}required`} label="Required" />
    </div>
  );
}
