export { Converter } from "./converter.ts";
export {
  bury,
  type DeadLetter,
  deadLetterChoiceSchema,
  deadLetterPageSchema,
  deadLetterRefSchema,
  deleteDeadLetters,
  getDeadLetter,
  type ListedDeadLetter,
  listDeadLetters,
} from "./dead-letters.ts";
export { Definitions } from "./definitions.ts";
export { type Listener, listenForNotifications } from "./listener.ts";
export { decodeJson } from "./message.ts";
export type { Notification, NotificationHandler, Omission } from "./notification.ts";
export {
  listDefinitionFiles,
  postNotifications,
  replayDeadLetter,
  replaySchema,
  requireMayNotify,
} from "./operations.ts";
export { type Preview, pastedSchema, previewNotifications, previewText } from "./preview.ts";
export { Receiver } from "./receiver.ts";
