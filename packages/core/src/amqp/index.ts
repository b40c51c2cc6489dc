export { Consumer, type Delivery } from "./consumer.ts";
export { MAX_MESSAGE_BYTES, openEnvelope, readEnvelope, writeEnvelope, writeNotification } from "./envelope.ts";
export type { Binding } from "./link.ts";
export { Producer } from "./producer.ts";
export { parseTransportUrl, type Transport } from "./transport.ts";
