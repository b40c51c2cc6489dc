// Takes the secrets out of a definition, and puts them back into an edit of it.
import { type FieldPath, faultAt } from "../dynamic/faults.ts";
import type { Definition, ExtraField } from "../dynamic/schemas.ts";
import { mapSecretsInUrl, secretFieldsOf } from "../dynamic/secrets.ts";
import { MASK } from "./schemas.ts";

const PLAIN_URL = /^https?:\/\//i;
/** An expression that begins by spelling out its host, or a path on an endpoint. */
const FIXED_START = /^\s*f?['"](https?:\/\/[^/'"{%]+\/|\/\w)/i;

/** Each secret has a slot: a name that is the same for it in every version of the definition. */
type Change = (secret: string, slot: string, field: FieldPath) => string;

/** Changes the secrets of one definition or extra field, but not those of the fields that it holds. */
function mapOwnSecrets<Part extends ExtraField>(part: Part, change: Change): Part {
  const changed = { ...part };
  for (const { path, value } of secretFieldsOf({ ...part, extra_metadata_fields: [] })) {
    const [attribute, key] = path;
    if (attribute === "url_path") {
      changed.url_path = mapSecretsInUrl(value, (secret, slot) => change(secret, `url ${slot}`, path));
    } else if (attribute === "headers" || attribute === "base_metadata") {
      const slot = `${attribute} ${attribute === "headers" ? String(key).toLowerCase() : key}`;
      Object.assign(changed, { [attribute]: { ...changed[attribute], [key]: change(value, slot, path) } });
    } else {
      changed.authentication_parameters = change(value, `${part.module} ${part.authentication_object}`, path);
    }
  }
  return changed;
}

/** A command may hold credentials anywhere, so it is masked whole. */
export function masked<Part extends ExtraField>(part: Part): Part {
  const shown = mapOwnSecrets(part, () => MASK);
  if (part.host_command) shown.host_command = MASK;
  if (part.host_command && part.next_sample_url_attribute) shown.next_sample_url_attribute = MASK;
  if (part.extra_metadata_fields) shown.extra_metadata_fields = part.extra_metadata_fields.map(masked);
  return shown;
}

/** One side of an edit: a masked part, the masked definition that it is in, and where its holders send requests. */
interface Place {
  part: ExtraField;
  whole: Definition;
  holders: unknown;
}

/** Equal for two parts only if their requests go to the same host. Of an expression, that is all that it can read. */
function destinationOf({ part, whole, holders }: Place): string {
  const { url_path: url = "", module, endpoint_type, headers = {}, base_metadata } = part;
  const host = Object.entries(headers).filter(([name]) => name.toLowerCase() === "host");
  const originAt = (base: string) => (URL.canParse(url, base) ? new URL(url, base).origin : url);
  const address = () => {
    if (PLAIN_URL.test(url)) return [originAt("http://endpoint"), /^[^/]*\/\/[^/]*\{/.test(url) && whole.per_project];
    const inCatalog = [holders, ["http://endpoint", "https://endpoint"].map(originAt)];
    if (!base_metadata && !/['"[(]/.test(url)) return inCatalog;
    return [inCatalog, url, base_metadata, part === whole || FIXED_START.test(url) ? null : whole];
  };
  return JSON.stringify([module ? null : endpoint_type, host, address()]);
}

type Earlier = Place & { real: ExtraField };

function restored(edit: Place, earlier: Earlier | undefined, at: FieldPath): ExtraField {
  const [destination, destinationBefore] = [destinationOf(edit), earlier && destinationOf(earlier)];
  const kept = new Map<string, string>();
  mapOwnSecrets(earlier?.real ?? { name: "" }, (secret, slot) => kept.set(slot, secret) && secret);

  const part = mapOwnSecrets(edit.part, (given, slot, field) => {
    if (!given.includes(MASK)) return given;
    const secret = given === MASK ? kept.get(slot) : undefined;
    if (secret !== undefined && destination === destinationBefore) return secret;
    const why = secret === undefined ? "" : ", since it is not sent to another host than it was saved for";
    throw faultAt([...at, ...field], `type the secret in place of ${MASK}${why}`);
  });
  const stray = Object.entries(part.headers ?? {}).find(([, value]) => value === MASK);
  if (stray) throw faultAt([...at, "headers", stray[0]], `type the secret in place of ${MASK}`);

  const extras = edit.part.extra_metadata_fields?.map((extra, index, all) => {
    const rank = all.slice(0, index).filter(({ name }) => name === extra.name).length;
    const namesakeIn = (holder?: ExtraField) =>
      holder?.extra_metadata_fields?.filter(({ name }) => name === extra.name)[rank];
    const [shown, real] = [namesakeIn(earlier?.part), namesakeIn(earlier?.real)];
    const before = earlier && shown && real && { ...earlier, part: shown, real, holders: destinationBefore };
    return restored({ ...edit, part: extra, holders: destination }, before, [...at, "extra_metadata_fields", index]);
  });
  return extras ? { ...part, extra_metadata_fields: extras } : part;
}

/**
 * Gives each mask in `edited` the secret that `previous` has in that place. It throws if there is none, or if the secret
 * would go to another host. `previous` is called only if there is a mask.
 */
export function withKeptSecrets(edited: Definition, previous: () => Definition | undefined): Definition {
  if (!JSON.stringify(edited).includes(MASK)) return edited;
  const real = previous();
  const shown = real && masked(real);
  const earlier = real && shown && { part: shown, whole: shown, holders: null, real };
  return restored({ part: edited, whole: edited, holders: null }, earlier, []) as Definition;
}
