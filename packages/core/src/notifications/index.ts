export { compileJsonPath, type JsonPath } from "./jsonpath/index.ts";
