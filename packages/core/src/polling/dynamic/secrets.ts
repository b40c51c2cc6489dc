// The console imports this, so it needs nothing of Node's.
import type { ExtraField } from "./schemas.ts";

export interface SecretField {
  /** Such as `["extra_metadata_fields", 0, "headers", "X-Api-Key"]`. */
  path: (string | number)[];
  /** The field's whole text. */
  value: string;
  /** The parts of it that are secret, as far as the definition alone tells. */
  parts: string[];
}

const SECRET_NAME = /auth|token|key|secret|passw|pwd|cookie|credential|signature|session/i;

/** Replaces a URL's password, or its user if it has none, and the secrets in its query. `slot` tells them apart. */
export function mapSecretsInUrl(url: string, change: (secret: string, slot: string) => string): string {
  const names: string[] = [];
  const slotOf = (name: string) => `${name} ${names.filter((one) => one === name).length}`;
  return url
    .replace(/:\/\/([^/?#:]*)(?::([^/?#]*))?@/, (whole, user, password) => {
      if (password) return `://${user}:${change(password, "password")}@`;
      return user ? `://${change(user, "user")}${whole.slice(3 + user.length)}` : whole;
    })
    .replace(/([?&])([^=&?]+)=([^&#'"]+)/g, (whole, lead, name, value) => {
      if (!SECRET_NAME.test(name)) return whole;
      names.push(name);
      return `${lead}${name}=${change(value, slotOf(name))}`;
    });
}

function secretsInUrl(url: string): string[] {
  const secrets: string[] = [];
  mapSecretsInUrl(url, (secret) => {
    secrets.push(secret);
    return secret;
  });
  return secrets;
}

/**
 * `authentication_parameters`; headers and `base_metadata` whose names speak of credentials; and a `url_path` that has a
 * password, or such a name in its query. Those of extra fields are included.
 */
export function secretFieldsOf(definition: ExtraField): SecretField[] {
  const { authentication_parameters: parameters, url_path = "", extra_metadata_fields = [] } = definition;
  const fields: SecretField[] = [];
  if (parameters) fields.push({ path: ["authentication_parameters"], value: parameters, parts: [parameters] });
  const inUrl = secretsInUrl(url_path);
  if (inUrl.length > 0) fields.push({ path: ["url_path"], value: url_path, parts: inUrl });
  for (const field of ["headers", "base_metadata"] as const) {
    for (const [name, value] of Object.entries(definition[field] ?? {})) {
      const isSecret = typeof value === "string" && value !== "" && SECRET_NAME.test(name);
      if (isSecret) fields.push({ path: [field, name], value, parts: [value] });
    }
  }
  const nested = extra_metadata_fields.flatMap((extra, index) =>
    secretFieldsOf(extra).map((field) => ({ ...field, path: ["extra_metadata_fields", index, ...field.path] })),
  );
  return [...fields, ...nested];
}
