import { existsSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { run } from "./run.mjs";

const SERVICE_POLICY = "/usr/sbin/policy-rc.d";
const PYTHON_LIBRARIES = "/usr/lib/python3/dist-packages";

export const mayInstallPackages = () => process.getuid?.() === 0 && existsSync("/etc/debian_version");

export const installLine = (packages) => `sudo apt-get install --no-install-recommends ${packages.join(" ")}`;

const aptGet = (...args) => run("apt-get", ["-qq", ...args], { env: { DEBIAN_FRONTEND: "noninteractive" } });

let updated;

/** The tests start their own servers, so the packages' services stay off, unless the machine has a policy for that. */
export async function installPackages(packages) {
  updated ??= aptGet("update");
  await updated;
  const ownPolicy = !existsSync(SERVICE_POLICY);
  if (ownPolicy) writeFileSync(SERVICE_POLICY, "#!/bin/sh\nexit 101\n", { mode: 0o755 });
  // Each of some 240 Python packages would start a compiler of its own. One for all, less their tests, is far quicker.
  const overrides = mkdtempSync(join(tmpdir(), "orzo-apt-"));
  symlinkSync("/bin/true", join(overrides, "py3compile"));
  try {
    const path = `DPkg::Path=${overrides}:/usr/sbin:/usr/bin:/sbin:/bin`;
    await aptGet("install", "--no-install-recommends", "-o", path, ...packages);
    if (existsSync(PYTHON_LIBRARIES)) {
      await run("/usr/bin/python3", ["-W", "ignore", "-m", "compileall", "-qq", "-x", "/tests/", PYTHON_LIBRARIES]);
    }
  } finally {
    rmSync(overrides, { recursive: true });
    if (ownPolicy) rmSync(SERVICE_POLICY);
  }
}
