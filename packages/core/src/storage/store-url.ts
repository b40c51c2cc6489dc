import { OrzoError } from "../base/index.ts";

const DEFAULT_TIMEOUT_SECONDS = 30;

/** `scheme://NAME/PATH?option=value&…`. Its errors never repeat a value, which may be a secret. */
export class StoreUrl {
  /** The pool, bucket or container. */
  readonly name: string;
  /** Goes before every object's name: empty, or ending in a slash. */
  readonly prefix: string;
  readonly #scheme: string;
  readonly #options: URLSearchParams;

  constructor(url: string) {
    const [, scheme, name = "", path = "", query = ""] = /^(\w+):\/\/([^/?]*)\/?([^?]*)\??(.*)$/s.exec(url) ?? [];
    this.#scheme = scheme;
    this.name = name;
    this.prefix = path === "" ? "" : path.replace(/\/?$/, "/");
    // Keys are base64, in which a plus sign is not a space.
    this.#options = new URLSearchParams(query.replaceAll("+", "%2B"));
    if (!/^[\w.-]+$/.test(name) || !/^[\w./-]*$/.test(path)) {
      throw this.invalid("must go on with a name of letters, digits, dots and hyphens; credentials go after the ?");
    }
  }

  invalid(problem: string): OrzoError {
    return new OrzoError("invalid", `A ${this.#scheme}:// URL ${problem}`);
  }

  /** Refuses any other option but `timeout`, since a misspelt one would be ignored in silence. */
  options<Name extends string>(...names: Name[]): Partial<Record<Name, string>> {
    const known = [...names, "timeout"];
    if ([...this.#options.keys()].some((key) => !known.includes(key))) {
      throw this.invalid(`takes only the options ${known.join(", ")}`);
    }
    return Object.fromEntries(this.#options) as Partial<Record<Name, string>>;
  }

  /** For each operation. */
  get timeoutSeconds(): number {
    const seconds = Number(this.#options.get("timeout") ?? DEFAULT_TIMEOUT_SECONDS);
    if (seconds > 0 && seconds <= 3600) return seconds;
    throw this.invalid("takes a timeout in seconds, up to 3600");
  }

  /** The value of an option that is the address of a web service. */
  endpoint(option: string, value: string | undefined): string {
    if (value && /^https?:\/\//.test(value) && URL.canParse(value)) return value.replace(/\/+$/, "");
    throw this.invalid(`needs the option ${option}, starting with http:// or https://`);
  }
}
