import type { ReactNode } from "react";
import { Button } from "../../ui/button.tsx";
import { CopyButton } from "../../ui/copy-button.tsx";
import { Dialog, DialogActions } from "../../ui/dialog.tsx";
import { INPUT_CLASSES, Labelled } from "../../ui/field.tsx";

interface SecretDialogProps {
  title: string;
  label: "Password" | "Token";
  secret: string;
  hint?: ReactNode;
  onClose: () => void;
}

export function SecretDialog({ title, label, secret, hint, onClose }: SecretDialogProps) {
  return (
    <Dialog
      title={title}
      description="Copy it now: it can't be shown again."
      width="medium"
      holdsInput
      onClose={onClose}
    >
      <Labelled label={label} hint={hint}>
        {(control) => (
          <div className="flex gap-2">
            <input
              {...control}
              readOnly
              value={secret}
              onFocus={(event) => event.target.select()}
              className={`${INPUT_CLASSES} font-mono`}
            />
            <CopyButton label="Copy" text={secret} />
          </div>
        )}
      </Labelled>
      <DialogActions>
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      </DialogActions>
    </Dialog>
  );
}
