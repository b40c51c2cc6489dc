import { OrzoError } from "../../base/index.ts";
import { describeReply, type Sign, textOf } from "../../net/index.ts";
import type { Authenticator } from "./authenticator.ts";
import { parametersFor } from "./authenticators.ts";
import { compiledAt, type FieldPath, faultAt } from "./faults.ts";
import { endpointsOf, openStackIn, type Run } from "./run.ts";
import type { ExtraField } from "./schemas.ts";

async function barbicanSecret({ context, signal }: Run, id: string): Promise<string> {
  const [endpoint] = await endpointsOf(context, "key-manager");
  const url = `${endpoint.replace(/(\/v1)?\/*$/, "")}/v1/secrets/${encodeURIComponent(id)}/payload`;
  const reply = await openStackIn(context).get(url, { signal });
  if (reply.status === 200) return textOf(reply);
  throw new OrzoError("unavailable", `Cannot read the secret from Barbican: ${describeReply(reply)}`);
}

function signWith(authenticator: Authenticator, text: string, { observer }: Run): Sign {
  const parameters = parametersFor(authenticator, text);
  for (const [index, parameter] of parameters.entries()) {
    if (!authenticator.parameters[index].public) observer.secret?.(parameter);
  }
  const sign = authenticator.create(parameters);
  return async (request) => {
    const headers = await sign(request);
    for (const [name, value] of Object.entries(headers))
      if (name.toLowerCase() !== "date") observer.secret?.(String(value));
    return headers;
  };
}

/** For a definition with a `module`. Its own parameters win over Barbican's, which are fetched at each poll. */
export function compileSigner(definition: ExtraField, at: FieldPath, authenticators: readonly Authenticator[]) {
  const { module, authentication_object, authentication_parameters: text = "", barbican_secret_id } = definition;
  const authenticator = authenticators.find((one) => one.module === module && one.name === authentication_object);
  if (!authenticator) {
    const known = authenticators.map((one) => `${one.name} in ${one.module}`).join(", ");
    const field = authenticators.some((one) => one.module === module) ? "authentication_object" : "module";
    throw faultAt([...at, field], `there is no ${authentication_object} in ${module}, only ${known}`);
  }
  const secretId = text ? undefined : barbican_secret_id;
  if (!secretId) compiledAt([...at, "authentication_parameters"], () => parametersFor(authenticator, text));

  return (run: Run): Promise<Sign> =>
    run.once(`signer ${at}`, async () =>
      signWith(authenticator, secretId ? await barbicanSecret(run, secretId) : text, run),
    );
}
