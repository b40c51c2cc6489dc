import { SaxesParser } from "saxes";
import { JSON_LIMITS, messageOf, OrzoError } from "../../base/index.ts";
import { type Dict, getOwn, setOwn, type Value } from "../../expression/index.ts";

const MAX_DEPTH = 100;
const MAX_VALUES = JSON_LIMITS.bulkValues;

interface Element {
  entries: Dict | null;
  text: string;
}

function add(element: Element, key: string, value: Value): void {
  element.entries ??= {};
  const earlier = getOwn(element.entries, key);
  if (Array.isArray(earlier)) earlier.push(value);
  else setOwn(element.entries, key, earlier === undefined ? value : [earlier, value]);
}

/**
 * In the shape that Python's xmltodict gives: attributes under `@name`, text beside them under `#text`, a repeated
 * element as a list, an empty one as None. Entities that a document declares are refused.
 */
export function parseXml(xml: string): Value {
  const document: Element = { entries: null, text: "" };
  const open = [document];
  const parser = new SaxesParser();
  const addText = (text: string) => {
    open[open.length - 1].text += text;
  };
  let values = 0;
  const count = () => {
    if (++values > MAX_VALUES) parser.fail(`it has more than ${MAX_VALUES} elements and attributes`);
  };
  parser.on("opentagstart", count);
  parser.on("attribute", count);
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("opentag", ({ attributes }) => {
    const element: Element = { entries: null, text: "" };
    for (const name in attributes) add(element, `@${name}`, attributes[name]);
    if (open.push(element) > MAX_DEPTH) parser.fail(`it is nested more than ${MAX_DEPTH} deep`);
  });
  parser.on("closetag", ({ name }) => {
    const element = open.pop() as Element;
    const text = element.text.trim() || null;
    if (element.entries && text) add(element, "#text", text);
    add(open[open.length - 1], name, element.entries ?? text);
  });
  try {
    parser.write(xml).close();
  } catch (error) {
    throw new OrzoError("invalid", `not valid XML at ${messageOf(error).replace(/\.$/, "")}`);
  }
  return document.entries;
}
