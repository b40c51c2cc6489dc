import { execFileSync } from "node:child_process";
import { join } from "node:path";

/** The paths of a self-signed certificate for 127.0.0.1, and of its key. */
export function loopbackCertificate(folder) {
  const [cert, key] = [join(folder, "cert.pem"), join(folder, "key.pem")];
  const kind = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=orzo -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", ["req", "-x509", ...kind.split(" "), "-out", cert, "-keyout", key], { stdio: "ignore" });
  return { cert, key };
}
