import { OrzoError } from "../../base/index.ts";
import { compileExpression, type Dict, ExpressionError, typeName } from "../../expression/index.ts";

/** A `url_path` or `host_command`: fixed text, or text that depends on what was polled. */
export type Template = string | ((scope: Dict) => string);

const EXTRA_VARIABLES = ["sample", "extra_metadata_captured", "extra_metadata_by_name"];

/** Ceilometer takes for plain text whatever it can't evaluate. This much is too like an expression to be that. */
const SURELY_AN_EXPRESSION = /^f?(['"]).*\1\s*[+%]|\b(sample|extra_metadata_captured|extra_metadata_by_name)\[['"]/s;

const READS_THE_CLOCK = /\btime\.time\(/;

/** `constants` are a definition's `base_metadata`. An extra field has none, but sees what was polled. */
export function compileTemplate(source: string, constants: Dict | "extra"): Template {
  const variables = constants === "extra" ? EXTRA_VARIABLES : Object.keys(constants);
  try {
    const expression = compileExpression(source.trim(), { variables });
    const evaluate = (scope: Dict) => {
      const text = expression.evaluate(scope);
      if (typeof text === "string") return text;
      throw new OrzoError("invalid", `the expression gives ${typeName(text)}, not text`);
    };
    if (constants === "extra" && expression.variables.length > 0 && /['"]/.test(source)) return evaluate;
    const scope = constants === "extra" ? {} : constants;
    const text = expression.evaluate(scope);
    if (typeof text !== "string") return source;
    return READS_THE_CLOCK.test(source) ? () => evaluate(scope) : text;
  } catch (error) {
    if (error instanceof ExpressionError && !SURELY_AN_EXPRESSION.test(source)) return source;
    throw error;
  }
}
