import { type Delivery, readEnvelope } from "../amqp/index.ts";
import { concatenated, messageOf, pacer } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { Dict } from "../expression/index.ts";
import type { Intake } from "../pipeline/index.ts";
import type { Conversion, Converter } from "./converter.ts";
import { bury } from "./dead-letters.ts";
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

/** What comes of a message, before anything is stored or counted. */
export type Reading = { arrival: Arrival; draft: Draft } | { arrival: Arrival; draft?: undefined; failure: string };

/** Takes notifications, however they came, to the pipeline or to the dead letters. */
export class Receiver {
  readonly #forms: NovaForms;

  constructor(
    readonly core: Core,
    readonly converter: Converter,
    readonly intake: Intake,
    private readonly maxDeadLetters: number,
  ) {
    this.#forms = new NovaForms(core);
  }

  /** With `handle`, for a `Consumer`. */
  readonly read = ({ exchange, routingKey, body }: Delivery): Reading =>
    this.#read({ origin: `${exchange}/${routingKey}`, open: () => readEnvelope(body), body: () => body });

  readonly handle = async (readings: readonly Reading[]): Promise<void> => {
    await this.#take(readings);
  };

  /** Resolves once all that comes of them is durable. If it rejects, give them again: nothing counts twice. */
  async receive(arrivals: readonly Arrival[]): Promise<Receipt> {
    const readings: Reading[] = [];
    const pace = pacer();
    for (const arrival of arrivals) {
      readings.push(this.#read(arrival));
      await pace();
    }
    return this.#take(readings);
  }

  #read(arrival: Arrival): Reading {
    try {
      return { arrival, draft: this.#draft(() => readNotification(arrival.open())) };
    } catch (error) {
      return { arrival, failure: messageOf(error) };
    }
  }

  async #take(readings: readonly Reading[]): Promise<Receipt> {
    const failures = new Map<number, string>();
    const readable: { index: number; draft: Draft }[] = [];
    for (const [index, reading] of readings.entries()) {
      if (reading.draft) readable.push({ index, draft: reading.draft });
      else failures.set(index, reading.failure);
    }
    const { samples, events, conversions } = await this.#deliver(readable.map(({ draft }) => draft));
    for (const [at, { failure }] of conversions.entries()) if (failure) failures.set(readable[at].index, failure);

    const dead = Array.from(failures, ([index, reason]) => {
      const { origin, body } = readings[index].arrival;
      return { index, origin, reason, body: body() };
    });
    const letters = await bury(this.core, dead, this.maxDeadLetters);

    const accepted = readings.length - dead.length;
    const stage = this.core.flow.stage("notifications");
    stage.received += readings.length;
    stage.passed += accepted;
    for (const { origin, reason } of letters) stage.refuse("it became a dead letter", `${origin}: ${reason}`);
    const deadLetters = letters.map(({ id, reason }, at) => ({ index: dead[at].index, id, reason }));
    return { accepted, samples, events, deadLetters };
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
      concatenated(drafts, ({ occasion: id, versioned }) => (id ? [{ id, versioned }] : [])),
    );
    const repeats = drafts.map(({ occasion, versioned }) => occasion !== null && chosen.get(occasion) !== versioned);
    const conversions: Conversion[] = [];
    const pace = pacer();
    for (const [at, { conversion, read }] of drafts.entries()) {
      conversions.push(repeats[at] ? this.converter.convert(read(), undefined, true) : conversion);
      if (repeats[at]) await pace();
    }
    const samples = concatenated(conversions, (conversion) => conversion.samples);
    const events = concatenated(conversions, (conversion) => conversion.events);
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
}
