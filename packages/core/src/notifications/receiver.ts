import { type Delivery, readEnvelope } from "../amqp/index.ts";
import { messageOf, pacer } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { Dict } from "../expression/index.ts";
import type { Intake } from "../pipeline/index.ts";
import type { Conversion, Converter } from "./converter.ts";
import { type DeadLetter, deadLetterOf, storeDeadLetters } from "./dead-letters.ts";
import { type Received, readNotification } from "./message.ts";
import { occasionOf, unversioned } from "./nova.ts";
import { NovaForms } from "./nova-forms.ts";

export interface Arrival {
  origin: string;
  /** Throws if the message can't be read. */
  open(): Dict;
  /** For its dead letter. */
  body(): Buffer;
}

export interface Receipt {
  accepted: number;
  samples: number;
  events: number;
  /** `index` is the message's among those that were given. */
  deadLetters: { index: number; id: string; reason: string }[];
}

/** A notification's results, unless Nova's other form came first. Its parsed text is let go, being dear to keep. */
interface Draft extends Pick<Received, "event_type" | "message_id" | "priority"> {
  occasion: string | null;
  versioned: boolean;
  conversion: Conversion;
  read(): Received;
}

/** Takes notifications, however they came, to the pipeline or to the dead letters. */
export class Receiver {
  readonly #forms: NovaForms;

  constructor(
    readonly core: Core,
    readonly converter: Converter,
    private readonly intake: Intake,
    private readonly maxDeadLetters: number,
  ) {
    this.#forms = new NovaForms(core);
  }

  /** For a `Consumer`. */
  readonly handle = async (deliveries: readonly Delivery[]): Promise<void> => {
    await this.receive(
      deliveries.map(({ exchange, routingKey, body }) => ({
        origin: `${exchange}/${routingKey}`,
        open: () => readEnvelope(body),
        body: () => body,
      })),
    );
  };

  /** Resolves once all that comes of them is durable. If it rejects, give them again: nothing counts twice. */
  async receive(arrivals: readonly Arrival[]): Promise<Receipt> {
    const failures = new Map<number, string>();
    const readable: { index: number; draft: Draft }[] = [];
    const pace = pacer();
    for (const [index, arrival] of arrivals.entries()) {
      try {
        readable.push({ index, draft: this.#draft(() => readNotification(arrival.open())) });
      } catch (error) {
        failures.set(index, messageOf(error));
      }
      await pace();
    }
    const { samples, events, conversions } = await this.#deliver(readable.map(({ draft }) => draft));
    for (const [at, { failure }] of conversions.entries()) if (failure) failures.set(readable[at].index, failure);

    const now = this.core.clock();
    const dead = Array.from(failures, ([index, reason]) => ({
      index,
      letter: deadLetterOf(arrivals[index].body(), arrivals[index].origin, reason, now),
    }));
    await this.#bury(dead.map(({ letter }) => letter));

    const accepted = arrivals.length - dead.length;
    const stage = this.core.flow.stage("notifications");
    stage.received += arrivals.length;
    stage.passed += accepted;
    return {
      accepted,
      samples,
      events,
      deadLetters: dead.map(({ index, letter: { id, reason } }) => ({ index, id, reason })),
    };
  }

  /** As `receive`, for what has been read. It makes no dead letters. */
  async deliver(notifications: readonly Received[]) {
    const drafts: Draft[] = [];
    const pace = pacer();
    for (const notification of notifications) {
      drafts.push(this.#draft(() => notification));
      await pace();
    }
    return this.#deliver(drafts);
  }

  #draft(read: () => Received): Draft {
    const notification = read();
    const { event_type, message_id, priority } = notification;
    const oldForm = unversioned(notification);
    const [occasion, versioned] = [occasionOf(oldForm ?? notification), oldForm !== null];
    return {
      event_type,
      message_id,
      priority,
      occasion,
      versioned,
      read,
      conversion: this.converter.convert(notification, oldForm),
    };
  }

  async #deliver(drafts: readonly Draft[]) {
    const chosen = await this.#forms.choose(
      drafts.flatMap(({ occasion: id, versioned }) => (id ? [{ id, versioned }] : [])),
    );
    const repeats = drafts.map(({ occasion, versioned }) => occasion !== null && chosen.get(occasion) !== versioned);
    const conversions: Conversion[] = [];
    const pace = pacer();
    for (const [at, { conversion, read }] of drafts.entries()) {
      conversions.push(repeats[at] ? this.converter.convert(read(), undefined, true) : conversion);
      if (repeats[at]) await pace();
    }
    const samples = conversions.flatMap((conversion) => conversion.samples);
    const events = conversions.flatMap((conversion) => conversion.events);
    if (samples.length + events.length > 0) await this.intake.accept({ samples, events });

    for (const [at, conversion] of conversions.entries()) this.#count(drafts[at], conversion, repeats[at]);
    return { samples: samples.length, events: events.length, conversions };
  }

  #count(
    { event_type, message_id, priority }: Draft,
    { samples, events, omissions }: Conversion,
    repeated: boolean,
  ): void {
    const stage = this.core.flow.stage("notification definitions");
    if (samples.length + events.length + omissions.length === 0) {
      stage.received++;
      const reason = repeated ? "Nova sent it in its other form too" : "nothing is defined for its type and priority";
      stage.skip(reason, `${event_type} ${message_id}, at ${priority}`);
    }
    stage.received += samples.length + events.length;
    stage.passed += samples.length + events.length;
    for (const { of, reason, detail, count = 1, usual } of omissions) {
      if (usual) continue;
      stage.received += count;
      stage.refuse(reason, `${of} in ${event_type} ${message_id}: ${detail}`, count);
    }
  }

  async #bury(letters: DeadLetter[]): Promise<void> {
    if (letters.length === 0) return;
    const dropped = await storeDeadLetters(this.core, letters, this.maxDeadLetters);
    const { origin, reason } = letters[letters.length - 1];
    this.core.flow.stage("notifications").refuse("it became a dead letter", `${origin}: ${reason}`, letters.length);
    const stage = this.core.flow.stage("dead letters");
    stage.received += letters.length;
    stage.passed += letters.length;
    if (dropped > 0) stage.refuse("the list is full", `the oldest go once there are ${this.maxDeadLetters}`, dropped);
  }
}
