"use client";

import { FlaskConical } from "lucide-react";
import { useState } from "react";
import { z } from "zod";
import { api } from "../../api/trpc.ts";
import { TextAreaField } from "../../form/fields.tsx";
import { Form } from "../../form/form.tsx";
import { useForm } from "../../form/use-form.ts";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Page } from "../../ui/page.tsx";
import { ForAdministrators } from "../session/for-administrators.tsx";
import { exampleNotification } from "./example.ts";
import { PIPELINES_PAGE } from "./pipeline.ts";
import { type Trace, TraceView } from "./trace-view.tsx";

const schema = z.object({ text: z.string().regex(/\S/, "Paste a notification, or use the example") });

export function TryPage() {
  return (
    <Page title="Try a notification" parent={PIPELINES_PAGE} subtitle="Nothing is stored, counted or published.">
      <ForAdministrators>
        <Trial />
      </ForAdministrators>
    </Page>
  );
}

// The text stays out of the address, since a notification may hold a token.
function Trial() {
  const [trace, setTrace] = useState<Trace>();
  const form = useForm({
    schema,
    defaults: { text: "" },
    async submit(input) {
      setTrace(undefined);
      setTrace(await api.pipelines.trace.mutate(input));
    },
  });
  function tryExample() {
    form.setValue("text", exampleNotification());
    void form.onSubmit();
  }
  return (
    <div className="grid grid-cols-1 items-start gap-4 xl:grid-cols-[minmax(0,2fr)_minmax(0,3fr)]">
      <Card className="p-4 xl:sticky xl:top-4">
        <Form
          form={form}
          action="Try it"
          aside={
            <Button className="mr-auto" onClick={tryExample}>
              Use an example
            </Button>
          }
        >
          <TextAreaField
            name="text"
            label="Notification"
            hint="JSON, with or without oslo.messaging's envelope. A list, or one on each line, may hold up to 100."
            rows={20}
            className="font-mono text-xs leading-5 max-xl:h-56"
          />
        </Form>
      </Card>
      <div className="grid grid-cols-1 gap-4">
        {trace ? (
          <TraceView trace={trace} />
        ) : (
          <Card>
            <EmptyState icon={FlaskConical} title="Nothing tried yet">
              Paste a notification to see its samples and events, and where the pipelines would send them.
            </EmptyState>
          </Card>
        )}
      </div>
    </div>
  );
}
