import { expect, test } from "vitest";
import { parseMysqlUrl } from "./url.ts";

test("reads a URL from Gnocchi's configuration", () => {
  expect(parseMysqlUrl("mysql+pymysql://orzo:p%40ss%2F@[::1]/metering?charset=utf8")).toEqual({
    host: "::1",
    port: 3306,
    user: "orzo",
    password: "p@ss/",
    database: "metering",
  });
});

test("checks the server's certificate whenever TLS is on", () => {
  const tls = (options) => parseMysqlUrl(`mysql://db/orzo?${options}`).ssl;
  expect(tls("ssl=false")).toBeUndefined();
  expect(tls("ssl_verify_cert=True")).toEqual({ rejectUnauthorized: true });
  expect(tls(`ssl_ca=${import.meta.filename}`)).toEqual({ ca: expect.any(Buffer), rejectUnauthorized: true });
});

test.for([
  ["mysql://orzo:hunter2@db", "must name a database"],
  ["mysql://orzo:hunter2/@db/orzo", "in a password escaped"],
  ["mysql://orzo:hunter2%@db/orzo", "write it as %25"],
  ["mysql://orzo:hunter2@db/orzo?sslmode=require", "has the option sslmode"],
  ["mysql://orzo:hunter2@db/orzo?ssl_ca=/missing.pem", "ssl_ca that can't be read"],
])("refuses %s without showing its password", ([url, problem]) => {
  expect(() => parseMysqlUrl(url)).toThrow(problem);
  expect(() => parseMysqlUrl(url)).not.toThrow("hunter2");
});
