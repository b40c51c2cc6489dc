import { z } from "zod";
import {
  type Caller,
  formatIsoTime,
  isAdmin,
  type Micros,
  messageOf,
  OrzoError,
  parseInput,
  requirePermission,
} from "../base/index.ts";
import { getOwn, type Value } from "../expression/index.ts";
import type { Event, Sample } from "../pipeline/index.ts";
import { type Converter, explainSilence } from "./converter.ts";
import { openMessage, parseMessages, readNotification } from "./message.ts";
import type { Omission } from "./notification.ts";
import { unversioned } from "./nova.ts";
import type { Receiver } from "./receiver.ts";

export interface Preview {
  eventType: string;
  samples: Sample[];
  events: Event[];
  /** Why a definition that matches gave nothing, or less. */
  omissions: Omission[];
  /** Whole sentences, on the notification as a whole. */
  notes: string[];
  /** Why it would become a dead letter. */
  failure: string | null;
}

const MAX_PASTED = 100;

export const pastedSchema = z.object({ text: z.string().max(1_000_000) });

function previewOne(converter: Converter, value: Value, now: Micros): Preview {
  const message = openMessage(value);
  const isDated = (message.timestamp ?? getOwn(message.metadata, "timestamp")) != null;
  const notification = readNotification(isDated ? message : { ...message, timestamp: formatIsoTime(now) });
  const oldForm = unversioned(notification);
  const conversion = converter.convert(notification, oldForm);
  const notes = [
    ...(isDated ? [] : ["It has no timestamp, so the present time is shown. A node would not accept it."]),
    ...(oldForm ? [`Nova's versioned form is read as ${oldForm.event_type}.`] : []),
    ...explainSilence(oldForm ?? notification, conversion),
  ];
  return { ...conversion, eventType: notification.event_type, notes, failure: conversion.failure ?? null };
}

/** What would come of each notification in a text. Nothing is stored or counted. Throws if the text is not JSON. */
export function previewText(converter: Converter, text: string, now: Micros, limit = Infinity): Preview[] {
  const messages = parseMessages(text);
  if (messages.length > limit) throw new OrzoError("too-large", `There may be up to ${limit} notifications`);
  return messages.map((value) => {
    try {
      return previewOne(converter, value, now);
    } catch (error) {
      if (!(error instanceof OrzoError)) throw error;
      return { eventType: "", samples: [], events: [], omissions: [], notes: [], failure: error.message };
    }
  });
}

/** By the definitions in force on this node. */
export function previewNotifications(
  { core, converter }: Receiver,
  caller: Caller,
  input: z.input<typeof pastedSchema>,
): Preview[] {
  requirePermission(isAdmin(caller), "preview notifications");
  const { text } = parseInput(pastedSchema, input);
  try {
    return previewText(converter, text, core.clock(), MAX_PASTED);
  } catch (error) {
    throw error instanceof OrzoError ? new OrzoError(error.kind, messageOf(error), { field: ["text"] }) : error;
  }
}
