#!/usr/bin/env node
// npm only warns of `engines`, and the bundle's own failure on an older Node would say nothing of the cause.
if (process.versions.node.localeCompare("20.19", "en", { numeric: true }) < 0) {
  console.error(`orzo: Node 20.19 or later is needed, and this is ${process.versions.node}`);
  process.exit(1);
}
await import("../dist/server/main.js");
