import { unescape as unquote } from "node:querystring";
import { type Micros, OrzoError, SECOND } from "../../base/index.ts";

const PARTS = /^([a-z][a-z\d+.-]*):\/\/([^/?#]*)([^?#]*)(?:\?([^#]*))?/i;
const ADDRESS = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i;
const [YES, NO] = [/^(1|t|true|on|y|yes)$/i, /^(0|f|false|off|n|no)$/i];

/** The pipeline reads these, for every publisher. */
const QUEUEING_OPTIONS = ["policy", "max_queue_length", "max_retry", "max_retries"];

export interface Address {
  host: string;
  port: number;
}

/** True or false, as oslo spells them; otherwise undefined. */
export const readFlag = (text: string): boolean | undefined =>
  YES.test(text) ? true : NO.test(text) ? false : undefined;

/** A publisher's URL. Options are taken out as they are read. No error quotes it, since it may hold a password. */
export class PublisherUrl {
  readonly scheme: string;
  readonly authority: string;
  readonly path: string;
  readonly #options: URLSearchParams;

  constructor(url: string) {
    const parts = PARTS.exec(url.trim());
    if (!parts) throw new OrzoError("invalid", "A publisher must be a URL, such as udp://HOST:PORT");
    [this.scheme, this.authority, this.path] = [parts[1].toLowerCase(), parts[2], parts[3]];
    this.#options = new URLSearchParams(parts[4]);
    for (const name of QUEUEING_OPTIONS) this.#options.delete(name);
  }

  invalid(problem: string): OrzoError {
    return new OrzoError("invalid", `${this.scheme}:// ${problem}`);
  }

  /** The URL under another scheme, with the options that were not taken. */
  rest(scheme: string): string {
    return `${scheme}://${this.authority}${this.path}${this.#options.size > 0 ? `?${this.#options}` : ""}`;
  }

  /** The first user and password. As in oslo.messaging, each host may repeat them. */
  get account(): { username: string; password: string } | undefined {
    const [, username, password = ""] = /([^:,]*)(?::([^,]*))?@/.exec(this.authority) ?? [];
    return username === undefined ? undefined : { username: unquote(username), password: unquote(password) };
  }

  addresses(defaultPort: number): Address[] {
    return this.authority.split(",").map((entry) => {
      const parts = ADDRESS.exec(entry.slice(entry.lastIndexOf("@") + 1));
      const port = Number(parts?.[3] ?? defaultPort);
      if (!parts || port < 1 || port > 65535) throw this.invalid("needs HOST or HOST:PORT");
      return { host: parts[1] ?? parts[2], port };
    });
  }

  address(defaultPort: number): Address {
    const [first, ...others] = this.addresses(defaultPort);
    if (others.length > 0) throw this.invalid("takes one host");
    if (this.account) throw this.invalid("takes no user or password");
    return first;
  }

  takeAll(name: string): string[] {
    const values = this.#options.getAll(name);
    this.#options.delete(name);
    return values;
  }

  /** Of an option that is given twice, the last counts. */
  take(name: string): string | undefined {
    return this.takeAll(name).at(-1) || undefined;
  }

  takeFlag(name: string, otherwise = false): boolean {
    const flag = readFlag(this.take(name) ?? `${otherwise}`);
    if (flag === undefined) throw this.invalid(`needs true or false for ${name}`);
    return flag;
  }

  takeCount(name: string): number {
    const text = this.take(name) ?? "0";
    if (!/^\d{1,15}$/.test(text)) throw this.invalid(`needs a whole number for ${name}`);
    return Number(text);
  }

  takeTimeout(defaultSeconds = 30): Micros {
    const seconds = Number(this.take("timeout") ?? defaultSeconds);
    if (!(seconds > 0 && seconds <= 3600)) throw this.invalid("needs up to 3600 seconds for timeout");
    return seconds * SECOND;
  }
}
