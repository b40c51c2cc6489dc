import { indentJson } from "../format/json.ts";

export const JsonView = ({ json }: { json: string }) => (
  <pre className="wrap-anywhere whitespace-pre-wrap rounded-md bg-wash px-3 py-2 text-xs leading-5">
    {indentJson(json)}
  </pre>
);
