import { Command } from "commander";
import { sampleSettings } from "../config/sample.ts";

export const configCommand = new Command("config").description("print a sample of every setting").addCommand(
  new Command("sample").description("print an orzo.yaml with every setting, its meaning and its default").action(() => {
    process.stdout.write(sampleSettings());
  }),
);
