import clsx from "clsx";
import { X } from "lucide-react";
import { Dialog as Primitive } from "radix-ui";
import { type ReactNode, useState } from "react";
import { IconButton } from "./button.tsx";

const WIDTHS = { narrow: "max-w-md", medium: "max-w-xl", wide: "max-w-3xl" };

interface ModalProps {
  width?: keyof typeof WIDTHS;
  onClose: () => void;
  /** For what a stray click must not lose. Escape still closes it. */
  holdsInput?: boolean;
  children: ReactNode;
}

/** A bare panel over the page, open for as long as it is drawn. It must hold a `ModalTitle`. */
export function Modal({ width = "narrow", onClose, holdsInput, children }: ModalProps) {
  const [opener] = useState(() => document.activeElement);
  return (
    <Primitive.Root open onOpenChange={onClose}>
      <Primitive.Portal>
        <Primitive.Overlay className="fixed inset-0 z-50 flex items-start justify-center overflow-y-auto bg-scrim p-3 sm:pt-[8vh]">
          <Primitive.Content
            aria-describedby={undefined}
            onInteractOutside={(event) => holdsInput && event.preventDefault()}
            onCloseAutoFocus={() => {
              if (document.activeElement === document.body && opener instanceof HTMLElement) opener.focus();
            }}
            className={clsx("floating relative w-full min-w-0 outline-none", WIDTHS[width])}
          >
            {children}
          </Primitive.Content>
        </Primitive.Overlay>
      </Primitive.Portal>
    </Primitive.Root>
  );
}

export const ModalTitle = Primitive.Title;

export interface DialogProps extends ModalProps {
  title: string;
  description?: ReactNode;
}

/** Open for as long as it is drawn, so it starts afresh each time: `{open && <Dialog …/>}`. */
export function Dialog({ title, description, children, ...modal }: DialogProps) {
  return (
    <Modal {...modal}>
      <div className="grid grid-cols-1 gap-4 p-5">
        <div className="grid gap-1">
          <ModalTitle className="wrap-anywhere pr-8 font-semibold text-base">{title}</ModalTitle>
          {description && <div className="wrap-anywhere text-muted">{description}</div>}
        </div>
        {children}
      </div>
      {/* Last, so that the first field gets the focus. */}
      <IconButton icon={X} label="Close" variant="ghost" className="absolute top-4 right-3" onClick={modal.onClose} />
    </Modal>
  );
}

export const DialogActions = ({ children }: { children: ReactNode }) => (
  <div className="flex flex-wrap justify-end gap-2 pt-1">{children}</div>
);
