import { unescape as percentDecode } from "node:querystring";
import { isDict, isNumber } from "../../expression/index.ts";

const MASK = "***";

/** Masking anything shorter would garble the text, and so give it away too. */
const MIN_LENGTH = 4;

/** Removes known secrets from text, in the spellings in which a server may echo them. */
export class Redactor {
  readonly #spellings = new Set<string>();
  #longestFirst: string[] | undefined;

  add(secret: string): void {
    if (this.#spellings.has(secret)) return;
    // The second is what follows a scheme such as Bearer.
    for (const part of [secret, secret.replace(/^\w+ /, ""), percentDecode(secret)]) {
      const inJson = JSON.stringify(part).slice(1, -1);
      const inXml = part.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
      const inUrl = encodeURIComponent(Buffer.from(part).toString());
      for (const spelling of [part, inJson, inJson.replaceAll("/", "\\/"), inXml, inUrl]) {
        if (part.length >= MIN_LENGTH) this.#spellings.add(spelling);
      }
    }
    this.#longestFirst = undefined;
  }

  text(text: string): string {
    this.#longestFirst ??= [...this.#spellings].sort((a, b) => b.length - a.length);
    return this.#longestFirst.reduce((rest, secret) => rest.replaceAll(secret, MASK), text);
  }

  /** A copy. Its outermost keys are ours, and stay; deeper ones may have been polled. */
  json<Json>(value: Json, masksKeys = false): Json {
    if (typeof value === "string") return this.text(value) as Json;
    if (Array.isArray(value)) return value.map((item) => this.json(item, masksKeys)) as Json;
    if (typeof value !== "object" || value === null || isNumber(value)) return value;
    // Such as a set, which only an expression makes.
    if (!isDict(value)) return this.json(JSON.parse(JSON.stringify(value)), true);
    const entries = Object.entries(value).map(([key, held]) => [
      masksKeys ? this.text(key) : key,
      this.json(held, true),
    ]);
    return Object.fromEntries(entries) as Json;
  }
}
