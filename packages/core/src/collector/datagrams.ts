import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, type Stage, sumOf } from "../base/index.ts";
import type { Intake, Sample } from "../pipeline/index.ts";
import { MessageReader, unpackMessage } from "../pipeline/wire/index.ts";

const MAX_WAITING_BYTES = 32 << 20;
const DATAGRAMS_PER_BATCH = 5000;
const RETRY_PAUSE_MS = 1000;

interface Waiting {
  samples: Sample[];
  bytes: number;
}

/** Takes the datagrams of Ceilometer's UDP publisher. Nothing acknowledges them, so they wait in memory for the intake. */
export class DatagramCollector {
  readonly #reader: MessageReader;
  readonly #waiting: Waiting[] = [];
  readonly #stopping = new AbortController();
  #waitingBytes = 0;
  #draining: Promise<void> | undefined;

  constructor(
    private readonly intake: Intake,
    private readonly stage: Stage,
    secret: string,
  ) {
    this.#reader = new MessageReader(stage, secret);
  }

  receive(datagram: Buffer, sender: string): void {
    if (this.#waitingBytes + datagram.length > MAX_WAITING_BYTES) {
      this.#refuse("too many samples are waiting", `From ${sender}`);
      return;
    }
    try {
      const samples = this.#reader.samples(unpackMessage(datagram));
      if (samples.length === 0) return;
      this.#waiting.push({ samples, bytes: datagram.length });
      this.#waitingBytes += datagram.length;
      this.#draining ??= this.#drain();
    } catch (error) {
      this.#refuse("unreadable message", `From ${sender}: ${messageOf(error)}`);
    }
  }

  /** Offers what is waiting one last time, and gives the number of samples that were not taken. */
  async stop(): Promise<number> {
    this.#stopping.abort();
    await this.#draining;
    return sumOf(this.#waiting, ({ samples }) => samples.length);
  }

  #refuse(reason: string, example: string): void {
    this.stage.received++;
    this.stage.refuse(reason, example);
  }

  async #drain(): Promise<void> {
    const { signal } = this.#stopping;
    await new Promise(setImmediate);
    while (this.#waiting.length > 0) {
      const batch = this.#waiting.slice(0, DATAGRAMS_PER_BATCH);
      const isLastTry = signal.aborted;
      try {
        await this.intake.accept({ samples: batch.flatMap(({ samples }) => samples), events: [] });
        this.#waiting.splice(0, batch.length);
        this.#waitingBytes -= sumOf(batch, ({ bytes }) => bytes);
      } catch {
        if (isLastTry) break;
        await sleep(RETRY_PAUSE_MS, null, { signal }).catch(() => {});
      }
    }
    this.#draining = undefined;
  }
}
