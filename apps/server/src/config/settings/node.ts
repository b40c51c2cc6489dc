import { MIN_KEY_LENGTH } from "@orzo/core/access";
import { z } from "zod";
import { AUTH_MODES } from "../../auth/auth.ts";
import { duration, flag, listOf, notEmpty, oneOf, origin, serviceUrl, text, textAs, wholeNumber } from "../values.ts";

const ROLES = ["api", "metricd", "polling", "notifications", "collector", "alarms"] as const;

const headerName = textAs("the name of an HTTP header", (name) => (/^[\w-]+$/.test(name) ? name : undefined));

export const nodeSettings = {
  data_dir: text.prefault("data").describe("The folder for this node's lock and, by default, its indexer and objects."),
  roles: listOf(oneOf(ROLES))
    .refine(...notEmpty)
    .prefault(ROLES.join(","))
    .describe("The parts that this process runs."),
  "secrets.key": textAs(`at least ${MIN_KEY_LENGTH} characters`, (key) =>
    key.trim().length >= MIN_KEY_LENGTH ? key : undefined,
  )
    .optional()
    .describe(
      "Encrypts [stored secrets](dynamic-pollsters.md#secrets), so all nodes need the same. Unset: the file `secrets.key` in the data folder.",
    ),

  "api.host": text.prefault("127.0.0.1").describe("The address to listen on."),
  "api.port": wholeNumber(0, 65535).prefault("8041").describe("The port to listen on; 0 takes any free one."),
  "api.max_limit": wholeNumber(1, 1_000_000).prefault("1000").describe("The most items on one page of a list."),
  "api.cors_origins": listOf(origin).prefault("").describe("Origins whose pages may call the API."),
  "api.trust_proxy": flag
    .prefault("false")
    .describe("Take the client's address, host and scheme from the nearest proxy's `Forwarded` or `X-Forwarded-*`."),
  "api.tls_cert": text.optional().describe("A PEM file with the certificate, then its chain. Unset: plain HTTP."),
  "api.tls_key": text.optional().describe("A PEM file with the certificate's key. SIGHUP reloads both."),

  "auth.mode": oneOf(AUTH_MODES)
    .prefault("local")
    .describe("`local`, `keystone`, `remoteuser` or `basic`; see [Access](access.md)."),
  "auth.trust_network": flag
    .prefault("false")
    .describe("Allow `basic` and `remoteuser` on an address that is not loopback."),
  "auth.user_header": headerName
    .prefault("X-Remote-User")
    .describe("Where the proxy names the user, for `remoteuser`."),

  "keystone.url": serviceUrl.optional().describe("Where Orzo reaches Keystone, with or without `/v3`."),
  "keystone.public_url": serviceUrl
    .optional()
    .describe("Where a 401 sends clients for a token. Unset: `keystone.url`."),
  "keystone.timeout": duration("10ms", "5m").prefault("10s").describe("The longest wait for an answer from Keystone."),
  "keystone.cache_time": duration("0s", "1d")
    .prefault("5m")
    .describe("How long a validated token is trusted, and so how late its revocation may be seen."),
  "keystone.cache_tokens": wholeNumber(1, 1_000_000)
    .prefault("10000")
    .describe("The most validated tokens to remember."),

  "plugins.folder": text
    .optional()
    .describe("Where plugins are installed ([plugins.md](plugins.md)). Unset: `plugins` in the data folder."),
  "plugins.disabled": listOf(text).prefault("").describe("Plugins not to load, built-in ones too."),
  "plugins.options": z
    .record(z.string(), z.unknown(), "is set as plugins.options.PLUGIN.OPTION")
    .optional()
    .describe("Each plugin's own settings, as `plugins.options.PLUGIN.OPTION`."),

  "health.interval": duration("1s", "15m")
    .prefault("1m")
    .describe("The time between the records that each node keeps of its own health, one small commit each."),

  "log.level": oneOf(["debug", "info", "warn", "error"])
    .prefault("info")
    .describe("`debug`, `info`, `warn` or `error`. `debug` logs every request."),
};
