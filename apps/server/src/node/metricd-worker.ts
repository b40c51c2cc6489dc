export { runJob as default } from "@orzo/core/measures/jobs";
