import { OrzoError } from "../base/index.ts";

/** Gnocchi's clients tell errors apart by these words. */
type Subject = "Archive policy" | "Archive policy rule" | "Metric" | "Named metric" | "Resource" | "Resource type";

/** What the operation was to act on is not there, or not for this caller to see. */
export class Missing extends OrzoError {
  constructor(subject: Subject, key: string) {
    super("not-found", `${subject} ${key} does not exist`);
  }
}

/** The input names something that is not there. */
export class BrokenReference extends OrzoError {
  constructor(
    readonly subject: Subject,
    readonly key: string,
    field: string,
  ) {
    super("invalid", `${subject} ${key} does not exist`, { field: [field] });
  }
}

export class NameTaken extends OrzoError {
  constructor(
    subject: Subject,
    readonly key: string,
  ) {
    super("conflict", `${subject} ${key} already exists`, { field: [subject === "Resource" ? "id" : "name"] });
  }
}

export class StillInUse extends OrzoError {
  constructor(subject: Subject, key: string) {
    super("conflict", `${subject} ${key} is still in use`);
  }
}

export class UnknownResources extends OrzoError {
  constructor(readonly ids: string[]) {
    super("not-found", `Unknown resources: ${ids.slice(0, 20).join(", ")}${ids.length > 20 ? ", …" : ""}`);
  }
}

export class InvalidFill extends OrzoError {
  constructor(attribute: string, problem: string) {
    const message = `Invalid input: Option 'fill' of resource attribute ${attribute} is invalid: ${problem}`;
    super("invalid", message, { field: ["attributes", attribute] });
  }
}
