export { type AddressPolicy, isAddressException, literalGuard } from "./address-guard.ts";
export { textOf } from "./body.ts";
export {
  basicAuthorization,
  describeReply,
  HttpClient,
  type HttpReply,
  type HttpRequest,
  parseHttpUrl,
  type Sign,
} from "./client.ts";
export type { ConnectionOptions } from "./connections.ts";
export { describeUrl, HttpFailure } from "./failure.ts";
