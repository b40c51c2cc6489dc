export { ExpressionError } from "./errors.ts";
export { compileExpression, type Expression } from "./expression.ts";
export { toFloat, toInt } from "./values/convert.ts";
export { getOwn, keysOf, setOwn } from "./values/dict.ts";
export { pythonEquals } from "./values/equality.ts";
export {
  type Dict,
  floatValue,
  intValue,
  isDict,
  isFloat,
  isNumber,
  isTruthy,
  LongInt,
  typeName,
  type Value,
} from "./values/model.ts";
export { parseJson } from "./values/parse-json.ts";
export { floatRepr, pythonRepr, pythonStr } from "./values/repr.ts";
export { compareText } from "./values/text.ts";
export { requireJson, toJson } from "./values/to-json.ts";
