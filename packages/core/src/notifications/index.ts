export { Converter } from "./converter.ts";
export {
  bury,
  deadLetterChoiceSchema,
  deadLetterPageSchema,
  deadLetterRefSchema,
  deleteDeadLetters,
  getDeadLetter,
  listDeadLetters,
} from "./dead-letters.ts";
export { Definitions } from "./definitions.ts";
export { type Listener, listenForNotifications } from "./listener.ts";
export { decodeJson } from "./message.ts";
export type { Notification } from "./notification.ts";
export {
  listDefinitionFiles,
  postNotifications,
  replayDeadLetter,
  replaySchema,
  requireMayNotify,
} from "./operations.ts";
export { type Preview, pastedSchema, previewNotifications, previewText } from "./preview.ts";
export { Receiver } from "./receiver.ts";
