import { toNestErrors } from "@hookform/resolvers";
import { isTRPCClientError } from "@trpc/client";
import { type BaseSyntheticEvent, useEffect, useState } from "react";
import {
  type DefaultValues,
  type FieldError,
  type FieldValues,
  get,
  type Path,
  type UseFormReturn,
  useForm as useHookForm,
} from "react-hook-form";
import type { z } from "zod";
import { InputError } from "./input-error.ts";
import { plainMessage } from "./messages.ts";

export { InputError };

import { codeOf, describeError, fieldOf, queryClient, trpc } from "../api/trpc.ts";
import { capitalised } from "../format/text.ts";

interface FormOptions<Values extends FieldValues, Schema extends z.ZodType> {
  /** The schema that the server checks the input with. */
  schema: Schema;
  defaults: Values;
  /** Turns what was typed into the schema's input, where they differ. It may throw an `InputError`. */
  toInput?: (values: Values) => unknown;
  /** Renames a path in the input, such as "attributes.host", to its field's, where they differ. */
  toField?: (path: string) => string;
  /** The field that a conflict is about, if the server names none: usually "name". */
  conflictField?: Path<Values>;
  /** Gets valid input as it was before parsing, since the server parses it. What it throws is shown. */
  submit: (input: z.input<Schema>, values: Values) => unknown;
}

export interface FormHandle<Values extends FieldValues> extends UseFormReturn<Values> {
  onSubmit: (event?: BaseSyntheticEvent) => Promise<void>;
  /** A failure that belongs to no field in view. */
  failure: string | undefined;
}

interface Fault {
  path: string;
  message: string;
}

function faultOf(error: unknown): Fault {
  if (error instanceof InputError) return { path: error.field, message: error.message };
  if (!isTRPCClientError(error)) return { path: "", message: error instanceof Error ? error.message : String(error) };
  const path = fieldOf(error) ?? "";
  const message = describeError(error);
  return { path, message: message.startsWith(`${path}: `) ? message.slice(path.length + 2) : message };
}

/** react-hook-form, with the schema's and the server's errors put beside their fields. */
export function useForm<Values extends FieldValues, Schema extends z.ZodType>(
  options: FormOptions<Values, Schema>,
): FormHandle<Values> {
  const { schema, defaults, toInput = (values) => values, toField = (path) => path, conflictField, submit } = options;
  const [failure, setFailure] = useState<string>();

  function check(values: Values): Fault[] {
    try {
      const issues = schema.safeParse(toInput(values), { error: plainMessage }).error?.issues ?? [];
      return issues.map(({ path, message }) => ({ path: path.join("."), message }));
    } catch (error) {
      return [faultOf(error)];
    }
  }

  /** The field in view at a path, or else the nearest that holds it. */
  function fieldAt(path: string): Path<Values> | undefined {
    const steps = toField(path).split(".");
    const names = steps.map((_, index) => steps.slice(0, steps.length - index).join("."));
    return names.find((name) => name && get(form.control._fields, `${name}._f.mount`)) as Path<Values> | undefined;
  }

  const form: UseFormReturn<Values> = useHookForm<Values>({
    defaultValues: defaults as DefaultValues<Values>,
    resolver(values, _context, resolving) {
      const errors: Record<string, FieldError> = {};
      for (const { path, message } of check(values)) {
        const field = fieldAt(path);
        if (field) errors[field] ??= { type: "schema", message: capitalised(message) };
      }
      if (Object.keys(errors).length === 0) return { values, errors: {} };
      return { values: {}, errors: toNestErrors(errors, resolving) };
    },
  });

  function report({ path, message }: Fault, field = fieldAt(path)) {
    if (field) form.setError(field, { type: "server", message: capitalised(message) }, { shouldFocus: true });
    else setFailure(path ? `${path}: ${message}` : capitalised(message));
  }

  async function send(values: Values) {
    const [unplaced] = check(values);
    if (unplaced) return report(unplaced);
    try {
      await submit(toInput(values) as z.input<Schema>, values);
    } catch (error) {
      const fault = faultOf(error);
      report(fault, fieldAt(fault.path) ?? (codeOf(error) === "CONFLICT" ? conflictField : undefined));
      if (codeOf(error) === "UNAUTHORIZED") void queryClient.invalidateQueries(trpc.session.current.queryFilter());
    }
  }

  const { isSubmitting, isSubmitted } = form.formState;
  const { watch, trigger } = form;
  // Left alone, the library checks again only the field that changed, though that may mend or break another.
  useEffect(() => {
    if (isSubmitted) return watch((_values, { type }) => type === "change" && void trigger()).unsubscribe;
  }, [isSubmitted, watch, trigger]);

  async function onSubmit(event?: BaseSyntheticEvent) {
    event?.preventDefault();
    // React passes a dialog's events up to any form that draws it.
    event?.stopPropagation();
    if (isSubmitting) return;
    setFailure(undefined);
    await form.handleSubmit(send)();
  }

  return { ...form, onSubmit, failure };
}
