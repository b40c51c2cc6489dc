import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeFiles } from "../../../../e2e/support/plugins.ts";
import { scratchFolder } from "../../../../packages/core/test/fixtures.ts";
import { NEEDS } from "../../../../scripts/lib/needs.mjs";
import { parseIni } from "./ini.ts";
import { Plan } from "./plan.ts";
import { Service } from "./service.ts";
import { Tree } from "./tree.ts";

function gnocchiWith(files: Record<string, string>) {
  const folder = writeFiles(scratchFolder(), files);
  const plan = new Plan();
  return { folder, service: new Service("gnocchi", new Tree(folder, plan), plan) };
}

const FILES = {
  "gnocchi.conf": `[DEFAULT]
base = /srv
[Odd]
colon: a=b
quoted = " a # b "
half = "a'
comment = a # b
; twice = 0
twice = 1
twice = 2
folded = a,
\tb,
  # c
dollars = $$a \\$b c$ $1
near = $twice/$base
far = \${other.name}s
renamed = new
old_renamed = old
later = new
dropped_in = 1
multi = 1
multi = 2
[other]
name = $base/x
`,
  "gnocchi.conf.d/20.conf": "[odd]\ndropped_in = 3\nold_later = old\n",
  "gnocchi.conf.d/10.conf": "[odd]\ndropped_in = 2\nmulti = 3\n",
  "gnocchi.conf.d/30.conf.bak": "[odd]\ndropped_in = 4\n",
};

const VALUES = {
  colon: ["a=b"],
  quoted: [" a # b "],
  half: [`"a'`],
  comment: ["a # b"],
  twice: ["2"],
  folded: ["a,\nb,\n# c"],
  dollars: ["$a $b c$ $1"],
  near: ["2//srv"],
  far: ["/srv/xs"],
  renamed: ["new"],
  later: ["old"],
  dropped_in: ["3"],
  multi: ["1", "2", "3"],
};

test("options are read in oslo.config's dialect", () => {
  const { service } = gnocchiWith(FILES);
  const read = (name) => service.find([`odd.${name}`, `odd.old_${name}`], { multi: name === "multi" })?.values;
  expect(Object.fromEntries(Object.keys(VALUES).map((name) => [name, read(name)]))).toEqual(VALUES);
});

const OSLO = `
import json, sys
from oslo_config import cfg
folder, *names = sys.argv[1:]
conf = cfg.ConfigOpts()
conf.register_opt(cfg.StrOpt("base"))
conf.register_opt(cfg.StrOpt("name"), "other")
conf.register_opts([(cfg.MultiStrOpt if n == "multi" else cfg.StrOpt)(n, deprecated_name="old_" + n) for n in names], "odd")
conf(["--config-file", folder + "/gnocchi.conf", "--config-dir", folder + "/gnocchi.conf.d"], default_config_dirs=[])
print(json.dumps({n: conf.odd[n] if n == "multi" else [conf.odd[n]] for n in names}))`;

test.skipIf(!NEEDS.ceilometer.isMet())("oslo.config reads them the same", () => {
  const args = ["-c", OSLO, gnocchiWith(FILES).folder, ...Object.keys(VALUES)];
  expect(JSON.parse(execFileSync("/usr/bin/python3", args, { encoding: "utf8", stdio: "pipe" }))).toEqual(VALUES);
});

test.each([
  ["hunter2 = 1", "line 1: An option must come after a [section]"],
  ["[a]\nhunter2", "line 2: Expected name = value"],
  ["[a] # hunter2", "line 1: Expected [section]"],
  ["[a]\nb = 1\n\n  hunter2 = 1", "line 4: This line is indented"],
])("%j is refused without being quoted", (text, message) => {
  expect(() => parseIni(text, "x.conf")).toThrow(`x.conf, ${message}`);
  expect(() => parseIni(text, "x.conf")).not.toThrow("hunter2");
});

test("references that go round, explode or lead nowhere give no value", () => {
  const doubling = Array.from({ length: 60 }, (_, at) => `v${at} = $v${at + 1}$v${at + 1}`).join("\n");
  const { service } = gnocchiWith({ "gnocchi.conf": `[a]\nloop = $loop\nlost = pa$word\n${doubling}\nv60 = x` });
  expect(["a.loop", "a.lost", "a.v0"].map((id) => service.find([id]))).toEqual([undefined, undefined, undefined]);
  expect(service.plan.findings.map(({ verdict, line }) => `${verdict} ${line}`)).toEqual([
    "lost 2",
    "lost 3",
    "lost 4",
  ]);
});

test("a copy's files are found for the paths that they had", () => {
  const { folder, service } = gnocchiWith({ "ceilometer/a.yaml": "", "gnocchi/a.yaml": "", "nova/b.yaml": "" });
  const locate = (named) => service.tree.locate(named, join(folder, "gnocchi/gnocchi.conf"));
  expect(["a.yaml", "/etc/gnocchi/a.yaml"].map(locate)).toEqual(Array(2).fill(join(folder, "gnocchi/a.yaml")));
  expect(locate("b.yaml")).toBeUndefined();
});
