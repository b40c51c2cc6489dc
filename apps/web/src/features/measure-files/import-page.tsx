"use client";

import { useMutation } from "@tanstack/react-query";
import { FileUp, Lock } from "lucide-react";
import { useQueryState } from "nuqs";
import { useRef, useState } from "react";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Notice } from "../../ui/notice.tsx";
import { Page } from "../../ui/page.tsx";
import { useMay } from "../session/use-may.ts";
import { FileReview } from "./file-review.tsx";
import { ShapesCard } from "./shapes-card.tsx";
import { readUpload } from "./upload.ts";

const PAGE = { title: "Import measures", parent: { label: "Metrics", href: "/metrics/" } };

export function ImportPage() {
  const may = useMay();
  const [metric] = useQueryState("metric");
  const chooser = useRef<HTMLInputElement>(null);
  const [dragging, setDragging] = useState(false);
  const reading = useMutation({ mutationFn: readUpload, gcTime: 0 });
  const upload = reading.data;
  const choose = () => chooser.current?.click();

  if (!may.create) {
    return (
      <Page {...PAGE}>
        <Card>
          <EmptyState icon={Lock} title="Your role can't add measures">
            Ask a member of the project, or an administrator.
          </EmptyState>
        </Card>
      </Page>
    );
  }
  return (
    <Page
      {...PAGE}
      actions={
        upload && (
          <Button onClick={choose}>
            <FileUp /> Choose another file
          </Button>
        )
      }
    >
      <input
        ref={chooser}
        type="file"
        hidden
        onChange={({ target }) => {
          if (target.files?.[0]) reading.mutate(target.files[0]);
          target.value = "";
        }}
      />
      {reading.error && <Notice tone="bad">{reading.error.message}</Notice>}
      <section
        aria-label="The file"
        className="flex flex-col gap-4"
        onDragOver={(event) => {
          event.preventDefault();
          setDragging(true);
        }}
        onDragLeave={() => setDragging(false)}
        onDrop={(event) => {
          event.preventDefault();
          setDragging(false);
          if (event.dataTransfer.files[0]) reading.mutate(event.dataTransfer.files[0]);
        }}
      >
        {upload ? (
          <FileReview key={upload.serial} upload={upload} metric={metric ?? undefined} />
        ) : (
          <>
            <div
              className={`rounded-lg border border-dashed py-8 ${dragging ? "border-accent bg-accent/5" : "border-edge bg-surface"}`}
            >
              <EmptyState
                icon={FileUp}
                title="Drop a CSV or JSON file here"
                action={
                  <Button variant="primary" onClick={choose}>
                    Choose a file
                  </Button>
                }
              >
                Orzo shows how it reads the file and what it would store. Nothing is stored until you say so.
              </EmptyState>
            </div>
            <ShapesCard />
          </>
        )}
      </section>
    </Page>
  );
}
