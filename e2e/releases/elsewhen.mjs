// Preloaded into the program: its clock starts at ORZO_TEST_NOW, and its host has a name that is nobody's.
import { syncBuiltinESMExports } from "node:module";
import os from "node:os";

const now = Date.now;
const shift = Date.parse(process.env.ORZO_TEST_NOW) - now();

Date.now = () => now() + shift;
globalThis.Date = new Proxy(Date, {
  construct: (target, args, newTarget) => Reflect.construct(target, args.length > 0 ? args : [Date.now()], newTarget),
});

os.hostname = () => "release-host";
syncBuiltinESMExports();
