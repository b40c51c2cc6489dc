import { MASK } from "@orzo/core/polling/stored/schemas";
import { useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { trpc } from "../../api/trpc.ts";
import { Field, Selection, useField } from "../../form/fields.tsx";
import { capitalised } from "../../format/text.ts";
import type { Draft } from "./draft.ts";

const NONE = "none";
const KEYSTONE = "keystone";
const LABELS: Record<string, string> = {
  "requests.auth HTTPBasicAuth": "User and password (HTTP Basic)",
  "orzo.auth BearerAuth": "Bearer token",
  "awsauth S3Auth": "S3 signature",
};

const SIGNED_OUT = {
  endpoint_type: "",
  module: "",
  authentication_object: "",
  authentication_parameters: "",
  barbican_secret_id: "",
};

const listed = (names: string[]) => capitalised(names.join(", "));

/** One choice stands for `endpoint_type`, `module` and `authentication_object`. */
export function SignInFields({ draft, onChange }: { draft: Draft; onChange: (change: Partial<Draft>) => void }) {
  const { data: authenticators = [] } = useQuery(trpc.pollsters.authenticators.queryOptions());
  const [wantsKeystone, setWantsKeystone] = useState(false);
  const { error } = useField("module");
  const own = `${draft.module} ${draft.authentication_object}`;
  const chosen = draft.module ? own : draft.endpoint_type || wantsKeystone ? KEYSTONE : NONE;
  const keys = new Set([
    ...authenticators.map(({ module, name }) => `${module} ${name}`),
    ...(draft.module ? [own] : []),
  ]);
  const parameters = authenticators.find(({ module, name }) => `${module} ${name}` === own)?.parameters ?? [];
  const isKept = draft.authentication_parameters === MASK;

  function choose(value: string) {
    setWantsKeystone(value === KEYSTONE);
    const [module, authentication_object] = value.split(" ");
    onChange({ ...SIGNED_OUT, ...(keys.has(value) && { module, authentication_object }) });
  }

  return (
    <>
      <Selection
        label="Authentication"
        value={chosen}
        error={error}
        onChange={(event) => choose(event.target.value)}
        options={[
          { value: NONE, label: "None, or a header" },
          { value: KEYSTONE, label: "Keystone, for a service in its catalog" },
          ...[...keys].map((value) => ({ value, label: LABELS[value] ?? value })),
        ]}
      />
      {chosen === KEYSTONE && (
        <Field name="endpoint_type" label="Service type" placeholder="compute" onFocus={() => setWantsKeystone(true)} />
      )}
      {draft.module && (
        <Field
          name="authentication_parameters"
          type="password"
          autoComplete="new-password"
          label={
            listed(parameters.map(({ name, optional }) => (optional ? `${name} (optional)` : name))) || "Parameters"
          }
          onFocus={(event) => isKept && event.target.select()}
          hint={
            isKept
              ? "Stored. Leave it to keep it, or type another."
              : `${parameters.length > 1 ? "With commas between. " : ""}It is encrypted, and never shown again.`
          }
        />
      )}
      {draft.module && (!draft.authentication_parameters || draft.barbican_secret_id) && (
        <Field name="barbican_secret_id" label="Or a Barbican secret that holds it" placeholder="Its id" />
      )}
    </>
  );
}
