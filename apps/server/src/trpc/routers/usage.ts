import type { Caller, Core } from "@orzo/core";
import { readUsage, usageChoices, usageRequestSchema } from "@orzo/core/query/usage";
import { z } from "zod";
import { usageCsv, usageView } from "../../gnocchi/wire/usage.ts";
import { filterOf } from "../filter-text.ts";
import { router, signedInProcedure } from "../trpc.ts";

/** The filter is text, as typed in a search box. */
const requestSchema = usageRequestSchema.extend({ filter: z.string().default("") });

const report = (
  { core, caller }: { core: Core; caller: Caller },
  input: z.output<typeof requestSchema>,
  signal?: AbortSignal,
) => readUsage(core, caller, { ...input, filter: filterOf(core, caller, input.filter) }, signal);

export const usageRouter = router({
  choices: signedInProcedure.query(({ ctx }) => usageChoices(ctx.core, ctx.caller)),

  report: signedInProcedure.input(requestSchema).query(({ ctx, input, signal }) => report(ctx, input, signal)),

  /** The same text as the REST API and the command give. */
  csv: signedInProcedure
    .input(requestSchema)
    .query(async ({ ctx, input, signal }) => usageCsv(usageView(await report(ctx, input, signal)))),
});
