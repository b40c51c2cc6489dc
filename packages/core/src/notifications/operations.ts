import { z } from "zod";
import { type Caller, isAdmin, OrzoError, parseInput, requirePermission, spansProjects } from "../base/index.ts";
import { type Dict, parseJson, toJson } from "../expression/index.ts";
import { COLLECTED, deadLetterRefSchema, deleteDeadLetters, getDeadLetter } from "./dead-letters.ts";
import { openMessage, parseMessages, readNotification } from "./message.ts";
import type { Receipt, Receiver } from "./receiver.ts";

const MAX_POSTED = 10_000;

export const replaySchema = deadLetterRefSchema.extend({ body: z.string().max(1_000_000).optional() });

export function requireMayNotify(caller: Caller): void {
  requirePermission(spansProjects(caller), "post notifications");
}

/** `text` holds one notification, a list, or one on each line. If it is not JSON, nothing is kept. */
export async function postNotifications(
  receiver: Receiver,
  caller: Caller,
  { text }: { text: string },
): Promise<Receipt> {
  requireMayNotify(caller);
  const messages = parseMessages(text);
  if (messages.length > MAX_POSTED)
    throw new OrzoError("too-large", `One request takes up to ${MAX_POSTED} notifications`);
  const origin = `posted by ${caller.names?.user ?? caller.user}`;
  return receiver.receive(
    messages.map((value) => ({ origin, open: () => openMessage(value), body: () => Buffer.from(toJson(value)) })),
  );
}

async function replayNotification(receiver: Receiver, message: Dict) {
  const { samples, events, conversions } = await receiver.deliver([readNotification(message)]);
  if (conversions[0].failure) throw new OrzoError("invalid", conversions[0].failure);
  return { samples, events };
}

async function replayCollected({ converter, intake }: Receiver, message: Dict) {
  const batch = converter.collected(message);
  await intake.accept(batch);
  return { samples: batch.samples.length, events: batch.events.length };
}

/** Takes a dead letter in again, or `body` as its corrected text, and then deletes it. If it still fails, it stays. */
export async function replayDeadLetter(
  receiver: Receiver,
  caller: Caller,
  input: z.input<typeof replaySchema>,
): Promise<{ samples: number; events: number }> {
  requirePermission(isAdmin(caller), "replay dead letters");
  const { id, body } = parseInput(replaySchema, input);
  const letter = await getDeadLetter(receiver.core, caller, { id });
  const replay = letter.origin.startsWith(COLLECTED) ? replayCollected : replayNotification;
  const counts = await replay(receiver, openMessage(parseJson(body ?? letter.body)));
  await deleteDeadLetters(receiver.core, caller, { ids: [id] });
  return counts;
}

/** The definition files of this node, each with the fault that keeps its present version out of force, if any. */
export function listDefinitionFiles({ converter }: Receiver, caller: Caller) {
  requirePermission(isAdmin(caller), "read the notifications' definitions");
  return converter.definitions.files;
}
