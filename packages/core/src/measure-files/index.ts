export { type ExportRequest, exportMeasureFile } from "./export.ts";
export { type ImportReport, importMeasureFile } from "./import.ts";
export { readMeasureFile } from "./read.ts";
export * from "./schemas.ts";
