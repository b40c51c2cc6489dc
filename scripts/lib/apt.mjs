import { existsSync, rmSync, writeFileSync } from "node:fs";
import { run } from "./run.mjs";

const SERVICE_POLICY = "/usr/sbin/policy-rc.d";

export const mayInstallPackages = () => process.getuid?.() === 0 && existsSync("/etc/debian_version");

export const installLine = (packages) => `sudo apt-get install --no-install-recommends ${packages.join(" ")}`;

/** The tests start their own servers, so the packages' services stay off, unless the machine has a policy for that. */
export async function installPackages(packages) {
  const env = { DEBIAN_FRONTEND: "noninteractive" };
  const ownPolicy = !existsSync(SERVICE_POLICY);
  if (ownPolicy) writeFileSync(SERVICE_POLICY, "#!/bin/sh\nexit 101\n", { mode: 0o755 });
  try {
    await run("apt-get", ["update", "-qq"], { env });
    await run("apt-get", ["install", "-qq", "--no-install-recommends", ...packages], { env });
  } finally {
    if (ownPolicy) rmSync(SERVICE_POLICY);
  }
}
