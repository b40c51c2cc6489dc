import { OrzoError } from "@orzo/core";
import { FILE_LIMITS, importMeasureFile, importOptionsSchema } from "@orzo/core/measure-files";
import { z } from "zod";
import { router, signedInProcedure } from "../trpc.ts";

/** In base64, since the encoding is the server's to find out. */
export const MAX_UPLOAD_LENGTH = Math.ceil(FILE_LIMITS.consoleBytes / 3) * 4;

const uploadSchema = z.strictObject({
  file: z.string().max(MAX_UPLOAD_LENGTH, `is over ${FILE_LIMITS.consoleBytes >> 20} MiB`),
  options: importOptionsSchema,
});

export const measureFilesRouter = router({
  import: signedInProcedure.input(uploadSchema).mutation(({ ctx: { core, caller }, input }) => {
    const bytes = Buffer.from(input.file, "base64");
    // Node passes over what is not base64.
    if (bytes.toString("base64") !== input.file)
      throw new OrzoError("invalid", "file: is not base64", { field: ["file"] });
    return importMeasureFile(core, caller, bytes, input.options);
  }),
});
