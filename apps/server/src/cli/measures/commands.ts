import { Command } from "commander";
import { exportCommand } from "./export.ts";
import { importCommand } from "./import.ts";

export const measuresCommand = new Command("measures")
  .description("import and export measures as CSV or JSON")
  .addCommand(importCommand)
  .addCommand(exportCommand);
