import { expect, test } from "vitest";
import { BASE } from "../../../test/polled-api.ts";
import { masked, withKeptSecrets } from "./masking.ts";

const PLAIN = {
  ...BASE,
  url_path: "https://me:hush1@api.test/v1?limit=5&token=hush2",
  module: "orzo.auth",
  authentication_object: "BearerAuth",
  authentication_parameters: "hush3",
  headers: { "X-Api-Key": "hush4", Accept: "text/xml" },
};
const IN_CATALOG = { ...BASE, endpoint_type: "compute", url_path: "servers?key=hush" };
const COMPUTED = {
  ...BASE,
  url_path: "base + '/v1/' + token",
  base_metadata: { base: "https://a.test", token: "hush" },
};
const extra = (url_path) => ({ name: "owner", url_path, headers: { Authorization: "hush" } });
const holding = (url) => ({ ...BASE, url_path: "https://api.test", extra_metadata_fields: [extra(url)] });
const [FIXED, POLLED] = [holding("'https://b.test/' + sample['id']"), holding("'https://' + sample['id']")];

const edit = (real, changes) => withKeptSecrets({ ...masked(real), ...changes }, () => real);

test.each([PLAIN, IN_CATALOG, COMPUTED, FIXED, POLLED])("masks hide every secret, and bring it back %#", (real) => {
  expect(JSON.stringify(masked(real))).not.toContain("hush");
  expect(edit(real, {})).toEqual(real);
});

test("other edits keep the secrets, and one may be replaced alone", () => {
  const url_path = "https://you:********@api.test/v2?token=********";
  expect(
    edit(PLAIN, { unit: "s", url_path, headers: { "x-api-key": "********" }, authentication_parameters: "new" }),
  ).toEqual({
    ...PLAIN,
    ...{ unit: "s", url_path: "https://you:hush1@api.test/v2?token=hush2" },
    ...{ headers: { "x-api-key": "hush4" }, authentication_parameters: "new" },
  });
  const extra_metadata_fields = [{ name: "first", url_path: "https://c.test" }, ...masked(FIXED).extra_metadata_fields];
  expect(edit(FIXED, { extra_metadata_fields }).extra_metadata_fields[1]).toEqual(FIXED.extra_metadata_fields[0]);
});

test.each([
  [PLAIN, { url_path: "https://other.test/v1" }],
  [PLAIN, { url_path: "https://api.test:8443/v1" }],
  [PLAIN, { url_path: "http://api.test/v1" }],
  [PLAIN, { url_path: "https://api.test@other.test/v1" }],
  [PLAIN, { url_path: "'https://api.test/' and 'https://other.test'" }],
  [PLAIN, { headers: { Host: "other.test" } }],
  [IN_CATALOG, { endpoint_type: "image" }],
  [IN_CATALOG, { url_path: "//other.test/?key=********" }],
  [IN_CATALOG, { url_path: "http:other.test/?key=********" }],
  [COMPUTED, { base_metadata: { base: "https://other.test", token: "********" } }],
  [FIXED, masked(holding("'https://other.test/' + sample['id']"))],
  [POLLED, { resource_id_attribute: "id | value and 'other.test'" }],
])("a kept secret does not go to another host %#", (real, changes) => {
  expect(() => edit(real, changes)).toThrow("not sent to another host");
});

test("a mask stands for nothing in another place, or with more typed after it", () => {
  expect(() => edit(PLAIN, { headers: { Accept: "********" } })).toThrow("headers.Accept: type the secret");
  expect(() => edit(PLAIN, { headers: { "X-Token": "********" } })).toThrow("headers.X-Token: type the secret");
  expect(() => edit(PLAIN, { authentication_parameters: "********x" })).toThrow("type the secret");
  expect(() => withKeptSecrets(masked(PLAIN), () => undefined)).toThrow("type the secret");
});
