export { eventMessage, eventRecord } from "./events.ts";
export { packMessage, unpackMessage } from "./msgpack.ts";
export { DEFAULT_UDP_PORT, EVENT_TOPIC, EXCHANGE, METERING_TOPIC, POLLING_EVENT_TYPE, RPC_METHOD } from "./names.ts";
export { MessageReader } from "./reader.ts";
export { sampleFromMessage, sampleMessage, sampleRecord } from "./samples.ts";
export { hasValidSignature, isSignable, type Message, signatureOf } from "./signature.ts";
