// TLS and SASL for Kafka, under the names of oslo.messaging's [oslo_messaging_kafka] options.
import { readFile } from "node:fs/promises";
import type { KafkaConfig, SASLOptions } from "kafkajs";
import type { PublisherUrl } from "./url.ts";

const PROTOCOLS = ["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"];
const MECHANISMS = ["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"];

export type KafkaSecurity = Pick<KafkaConfig, "ssl" | "sasl">;

function takeChoice(url: PublisherUrl, name: string, choices: string[]): string {
  const choice = url.take(name)?.toUpperCase() ?? choices[0];
  if (!choices.includes(choice)) throw url.invalid(`needs one of ${choices.join(", ")} for ${name}`);
  return choice;
}

/** Checks the options at once. The files are read for each connection, so a renewed certificate counts. */
export function takeSecurity(url: PublisherUrl): () => Promise<KafkaSecurity> {
  const protocol = takeChoice(url, "security_protocol", PROTOCOLS);
  const mechanism = takeChoice(url, "sasl_mechanism", MECHANISMS).toLowerCase();
  const [caFile, certFile, keyFile] = ["ssl_cafile", "ssl_client_cert_file", "ssl_client_key_file"].map((name) =>
    url.take(name),
  );
  const [hasTls, hasSasl, { account }] = [protocol.endsWith("SSL"), protocol.startsWith("SASL"), url];
  if (hasSasl && !account) throw url.invalid(`needs USER:PASSWORD@ for ${protocol}`);
  if (account && !hasSasl) throw url.invalid("has a user, so needs SASL_SSL or SASL_PLAINTEXT for security_protocol");
  if ((caFile ?? certFile ?? keyFile) && !hasTls) {
    throw url.invalid("names a certificate, so needs SSL or SASL_SSL for security_protocol");
  }
  return async () => {
    const [ca, cert, key] = await Promise.all([caFile, certFile, keyFile ?? certFile].map((it) => it && readFile(it)));
    return { ssl: hasTls && { ca, cert, key }, sasl: account && ({ mechanism, ...account } as SASLOptions) };
  };
}
