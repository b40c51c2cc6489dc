import { OrzoError } from "../base/index.ts";

/** Another node changed what this batch was worked out from. Nothing of it was stored. */
export class Overtaken extends OrzoError {
  constructor() {
    super("unavailable", "Other nodes keep changing the same resources", { retryAfterSeconds: 1 });
  }
}
