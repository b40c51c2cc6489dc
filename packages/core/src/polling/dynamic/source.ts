import type { Dict, Value } from "../../expression/index.ts";
import type { Project } from "../../openstack/index.ts";
import type { Attribute } from "./attribute.ts";
import type { Run } from "./run.ts";

export interface Response {
  /** For messages: a URL without its query, or a command's program. */
  origin: string;
  /** HTTP's status, or the command's exit status. */
  status: number;
  text: string;
  /** Set if the status alone says that it failed. */
  failure?: string;
  /** What to say instead of a parser's message, should the text not parse. */
  excuse?: string;
}

/** One page's request or command. */
export interface Request {
  /** Equal for requests that get the same response. It may hold secrets. */
  key: string;
  send(): Promise<Response>;
  /** The request of the page at `link`, which `attribute` made from `found`. */
  follow(link: string, attribute: Attribute, found: Value): Request;
}

export interface Place {
  /** Unset: each that the catalog lists. */
  endpoint?: string;
  project?: Pick<Project, "id" | "name" | "domain_id">;
  /** The variables of an extra field. */
  scope?: Dict;
}

/** Gives the requests of the first pages. */
export type Source = (run: Run, place: Place) => Promise<Request[]>;
