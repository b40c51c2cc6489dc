import { type Caller, type Core, OrzoError } from "@orzo/core";
import type { ResourceFilter } from "@orzo/core/indexer";
import { HttpError } from "../gnocchi/wire/errors.ts";
import { parseFilter } from "../gnocchi/wire/filter.ts";

/** A search of resources as it is typed in the console. Blank text is no search. */
export function filterOf(core: Core, caller: Caller, text: string): ResourceFilter | undefined {
  try {
    return text.trim() === "" ? undefined : parseFilter(text, caller, core.clock());
  } catch (error) {
    if (!(error instanceof HttpError)) throw error;
    const { description } = error;
    const message = typeof description === "string" ? description : String(description.reason);
    throw new OrzoError("invalid", message, { field: ["filter"] });
  }
}
