import { type Logger, type Micros, messageOf, OrzoError } from "../../base/index.ts";
import { type ConnectionOptions, HttpClient, HttpFailure } from "../../net/index.ts";
import { type ActionRules, callbackAddresses } from "./check.ts";
import type { Payload } from "./queue.ts";
import { labelOf, openAction } from "./sealed.ts";
import { type Action, parseAction, targetOf, trustOf } from "./urls.ts";

export interface SenderOptions {
  rules: ActionRules;
  /** For one attempt, with its token from Keystone. */
  timeout: Micros;
  connections?: Omit<ConnectionOptions, "addresses">;
}

export interface Letter {
  id: string;
  url: string;
  payload: string;
}

export interface Outcome {
  httpStatus: number | null;
  /** Null if it arrived. Members read this, so it holds nothing that the receiver wrote. */
  error: string | null;
  /** Trying again would change nothing. */
  hopeless?: boolean;
}

const WORTH_RETRYING = [408, 425, 429];

function outcomeOfFailure(error: unknown): Outcome {
  const hopeless = error instanceof OrzoError && error.kind !== "unavailable";
  // What a name resolves to inside the cloud is not a member's to learn.
  const isRefused = error instanceof HttpFailure && error.failure === "refused-address";
  const refusal = "The host has an address that the setting alarms.allowed_addresses does not allow";
  const withoutPath = messageOf(error).replace(/(https?:\/\/[^\s/]+)\/\S*?(?=:? |$)/g, "$1");
  return { httpStatus: null, error: isRefused ? refusal : withoutPath, hopeless };
}

/** Makes one attempt at a delivery. */
export class Sender {
  readonly #verifying: HttpClient;
  readonly #credulous: HttpClient;

  constructor(
    private readonly options: SenderOptions,
    private readonly log: Logger,
  ) {
    const connections = { ...options.connections, addresses: callbackAddresses(options.rules) };
    this.#verifying = new HttpClient(connections);
    this.#credulous = new HttpClient({ ...connections, insecure: true });
  }

  /** Never rejects. */
  async send(letter: Letter): Promise<Outcome> {
    if (parseAction(letter.url).scheme !== "log") return this.#post(letter).catch(outcomeOfFailure);
    const payload: Payload = JSON.parse(letter.payload);
    this.log.info({ ...payload, action: labelOf(letter.url) }, "Notifying an alarm");
    return { httpStatus: null, error: null };
  }

  close(): void {
    this.#verifying.close();
    this.#credulous.close();
  }

  /** Another node may have the key, or this one be given it, so it is worth trying again. */
  #open({ id, url }: Letter): Action {
    try {
      return parseAction(openAction(this.options.rules.sealer, url));
    } catch (error) {
      this.log.warn({ delivery: id, reason: messageOf(error) }, "Cannot decrypt an alarm's action");
      throw new OrzoError("unavailable", "The URL could not be decrypted; the server's log has the cause");
    }
  }

  async #post(letter: Letter): Promise<Outcome> {
    const { id, payload } = letter;
    const action = this.#open(letter);
    const url = new URL(targetOf(action));
    const http = url.searchParams.getAll("aodh-alarm-ssl-verify").at(-1) === "0" ? this.#credulous : this.#verifying;
    const trust = trustOf(action);
    const { status } = await http.request({
      url,
      method: "POST",
      headers: { "content-type": "application/json", "x-openstack-request-id": `req-${id}`, "orzo-delivery-id": id },
      body: payload,
      sign: trust && (async () => ({ "x-auth-token": await this.#tokenOf(trust.id) })),
      timeout: this.options.timeout,
      ignoresBody: true,
    });
    if (status >= 200 && status < 300) return { httpStatus: status, error: null };
    const hint = status >= 300 && status < 400 ? "; only 307 and 308 to the same host are followed" : "";
    const hopeless = status < 500 && !WORTH_RETRYING.includes(status);
    return { httpStatus: status, error: `The receiver answered ${status}${hint}`, hopeless };
  }

  async #tokenOf(trustId: string): Promise<string> {
    try {
      if (!this.options.rules.trusts) throw new Error("This node has no password in service_credentials.*");
      return await this.options.rules.trusts.token(trustId);
    } catch (error) {
      if (error instanceof OrzoError && error.kind === "forbidden") throw error;
      this.log.warn({ reason: messageOf(error) }, "Cannot get a trust's token");
      throw new OrzoError("unavailable", "Keystone gave no token for the trust; the server's log has the cause");
    }
  }
}
