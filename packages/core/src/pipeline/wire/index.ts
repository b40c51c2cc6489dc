export { eventMessage, eventRecord } from "./events.ts";
export { MessageReader, POLLING_EVENT_TYPE } from "./reader.ts";
export { messageIdOf, sampleFromMessage, sampleMessage, sampleRecord } from "./samples.ts";
export { hasValidSignature, type Message, signatureOf } from "./signature.ts";
