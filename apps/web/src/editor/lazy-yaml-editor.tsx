import dynamic from "next/dynamic";

export const YamlEditor = dynamic(async () => (await import("./yaml-editor.tsx")).YamlEditor, {
  ssr: false,
  loading: () => <div className="h-40 rounded-md bg-wash" />,
});
