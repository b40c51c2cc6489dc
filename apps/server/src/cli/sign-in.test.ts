import { expect, test } from "vitest";
import { clientOptionsOf } from "./sign-in.ts";

const url = "http://orzo.invalid";
const ann = { osUsername: "ann", osPassword: "secret", osEndpoint: url };
const openrc = { osAuthUrl: "http://keystone.invalid", osTenantName: "red" };

test.each([
  ["the README's variables", { ...ann, osAuthType: "http_basic" }, { url, user: "ann", password: "secret" }],
  ["the aodh command's", { ...ann, osAuthType: "admin_token", osToken: "t" }, { url, token: "t" }],
  [
    "OS_AUTH_TYPE, over what another file left behind",
    { ...ann, ...openrc, osToken: "t", osAuthType: "http_basic" },
    { url, user: "ann", password: "secret" },
  ],
  [
    "an openrc file, whose catalog has the address",
    { ...ann, ...openrc },
    { keystone: expect.objectContaining({ username: "ann", project_name: "red" }) },
  ],
  ["Orzo's own token, never at OS_ENDPOINT", { ...ann, token: "t" }, { url: "http://127.0.0.1:8041", token: "t" }],
  ["Orzo's own address", { ...ann, url: `${url}:1` }, { url: `${url}:1`, user: "ann", password: "secret" }],
])("signs in with %s", (_name, given, expected) => {
  expect(clientOptionsOf(given)).toEqual(expected);
});
