"use client";

import { useQuery } from "@tanstack/react-query";
import { parseAsStringLiteral, useQueryState } from "nuqs";
import { LIVE, trpc } from "../../api/trpc.ts";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { ForAdministrators } from "../session/for-administrators.tsx";
import { useMay } from "../session/use-may.ts";
import { Editor } from "./editor.tsx";
import { Errors, Origin } from "./origin.tsx";
import { KINDS, PIPELINES_PAGE, TITLES } from "./pipeline.ts";

export function EditPage() {
  const { administer } = useMay();
  const [kind] = useQueryState("kind", parseAsStringLiteral(KINDS).withDefault("samples"));
  const query = useQuery(trpc.pipelines.get.queryOptions({ kind }, { ...LIVE, enabled: administer }));
  return (
    <Page title={TITLES[kind]} parent={PIPELINES_PAGE} subtitle={query.data && <Origin definition={query.data} />}>
      <ForAdministrators>
        <Loaded query={query} what="the pipelines" height="h-120">
          {(definition) => (
            <>
              <Errors definition={definition} />
              <Editor key={definition.kind} definition={definition} />
            </>
          )}
        </Loaded>
      </ForAdministrators>
    </Page>
  );
}
