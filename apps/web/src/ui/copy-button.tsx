import { Copy } from "lucide-react";
import { IconButton } from "./button.tsx";
import { toast } from "./toast.tsx";

async function copy(text: string) {
  try {
    await navigator.clipboard.writeText(text);
    toast("Copied");
  } catch {
    // Browsers keep the clipboard from pages that came over plain HTTP.
    toast("The browser refused. Select the text and copy it yourself.", "bad");
  }
}

export const CopyButton = ({ label, text }: { label: string; text: string }) => (
  <IconButton icon={Copy} label={label} onClick={() => copy(text)} />
);
