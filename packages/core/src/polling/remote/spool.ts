import { mkdir, open, readdir, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import * as zlib from "node:zlib";
import { messageOf, type Stage, sumOf } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Batch, Intake, Sample } from "../../pipeline/index.ts";
import { Forwarder, type Parcel, type Route } from "../agent/forwarder.ts";
import { MAX_SAMPLES_PER_POST } from "./protocol.ts";

const [gzip, gunzip] = [promisify(zlib.gzip), promisify(zlib.gunzip)];

interface SpoolFile {
  name: string;
  samples: number;
  /** On the disk, in whole blocks. */
  bytes: number;
}

/** A sequence number, the number of samples, and the format's version. It holds a JSON list of samples, in gzip. */
const FILE_NAME = /^(\d{16})-(\d+)\.v1\.json\.gz$/;
const UNFINISHED = "unfinished";
const BLOCK_BYTES = 4096;

/** Of JSON. A file or a post is ended once it has this many. */
const FULL_BYTES = 2 << 20;

const inBlocks = (bytes: number) => Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES;

function* piecesOf(samples: readonly Sample[]): Generator<string[]> {
  let [piece, bytes]: [string[], number] = [[], 0];
  for (const sample of samples) {
    const json = JSON.stringify(sample);
    bytes += Buffer.byteLength(json);
    if (piece.push(json) < MAX_SAMPLES_PER_POST && bytes < FULL_BYTES) continue;
    yield piece;
    [piece, bytes] = [[], 0];
  }
  if (piece.length > 0) yield piece;
}

async function syncFolder(folder: string): Promise<void> {
  const handle = await open(folder);
  await handle.sync().finally(() => handle.close());
}

export interface SpoolOptions {
  folder: string;
  maxBytes: number;
  send: Route["send"];
}

/** Keeps samples on disk until the server has acknowledged them. When it is full, the oldest give way. */
export class Spool implements Intake {
  readonly #stage: Stage;
  readonly #forwarder: Forwarder;
  /** Oldest first, without those that are being sent. */
  readonly #queue: SpoolFile[];
  #sequence: number;
  #bytes: number;
  #count: number;

  private constructor(
    private readonly core: Pick<Core, "flow" | "log">,
    private readonly options: SpoolOptions,
    files: SpoolFile[],
  ) {
    this.#queue = files;
    this.#sequence = Number.parseInt(files.at(-1)?.name ?? "0", 10);
    this.#bytes = sumOf(files, ({ bytes }) => bytes);
    this.#count = sumOf(files, ({ samples }) => samples);
    this.#stage = core.flow.stage("spool");
    this.#stage.received += this.#count;
    this.#forwarder = new Forwarder({ next: () => this.#next(), send: options.send }, this.#stage, core.log);
    this.#forwarder.wake();
  }

  /** Starts to send what an earlier process left. */
  static async open(core: Pick<Core, "flow" | "log">, options: SpoolOptions): Promise<Spool> {
    const { folder } = options;
    if (await mkdir(folder, { recursive: true, mode: 0o700 })) await syncFolder(join(folder, ".."));
    const files: SpoolFile[] = [];
    for (const name of (await readdir(folder)).sort()) {
      const samples = Number(FILE_NAME.exec(name)?.[2]);
      if (samples) files.push({ name, samples, bytes: inBlocks((await stat(join(folder, name))).size) });
    }
    return new Spool(core, options, files);
  }

  get count(): number {
    return this.#count;
  }

  get error(): string | null {
    return this.#forwarder.error;
  }

  /** Resolves once the samples are synced. Is not to be called again until it has settled. */
  async accept({ samples }: Batch): Promise<void> {
    for (const piece of piecesOf(samples)) {
      const content = await gzip(`[${piece.join(",")}]`);
      const name = `${String(++this.#sequence).padStart(16, "0")}-${piece.length}.v1.json.gz`;
      const file = { name, samples: piece.length, bytes: inBlocks(content.length) };
      await this.#makeRoom(file.bytes);
      await writeFile(this.#pathOf(UNFINISHED), content, { flush: true, mode: 0o600 });
      await rename(this.#pathOf(UNFINISHED), this.#pathOf(name));
      this.#queue.push(file);
      this.#bytes += file.bytes;
      this.#count += file.samples;
      this.#stage.received += file.samples;
      // At once: if the disk fills before the next piece, only sending this one makes room.
      this.#forwarder.wake();
    }
    await syncFolder(this.options.folder);
  }

  /** Makes a last attempt to send. What is left waits for the next start. */
  async close(): Promise<void> {
    await this.#forwarder.close();
    if (this.#count > 0) this.core.log.warn({ samples: this.#count }, "Samples stay in the spool until the next start");
  }

  #pathOf(name: string): string {
    return join(this.options.folder, name);
  }

  async #makeRoom(bytes: number): Promise<void> {
    while (this.#bytes + bytes > this.options.maxBytes) {
      const oldest = this.#queue.shift();
      if (!oldest) return;
      if (!this.#stage.refusals.has("the spool was full"))
        this.core.log.error({}, "The spool is full, and drops samples");
      this.#stage.refuse("the spool was full", this.error ?? oldest.name, oldest.samples);
      await this.#remove([oldest]);
    }
  }

  /** Not synced: a file that comes back after a crash is only sent twice. */
  async #remove(files: SpoolFile[]): Promise<void> {
    this.#bytes -= sumOf(files, ({ bytes }) => bytes);
    this.#count -= sumOf(files, ({ samples }) => samples);
    await Promise.all(files.map(({ name }) => rm(this.#pathOf(name), { force: true })));
  }

  async #next(): Promise<Parcel | undefined> {
    const [files, samples]: [SpoolFile[], Sample[]] = [[], []];
    let bytes = 0;
    while (bytes < FULL_BYTES && this.#queue.length > 0) {
      if (files.length > 0 && samples.length + this.#queue[0].samples > MAX_SAMPLES_PER_POST) break;
      const [file] = this.#queue.splice(0, 1);
      files.push(file);
      try {
        const json = await gunzip(await readFile(this.#pathOf(file.name)));
        samples.push(...JSON.parse(json.toString()));
        bytes += json.length;
      } catch (error) {
        const { code = "" } = error as NodeJS.ErrnoException;
        // These say nothing about the file, so it is read again later.
        if (["EMFILE", "ENFILE", "ENOMEM", "EACCES"].includes(code)) {
          this.#queue.unshift(...files);
          throw error;
        }
        this.#stage.refuse("a spool file was damaged", `${file.name}: ${messageOf(error)}`, file.samples);
        await this.#remove(files.splice(-1));
      }
    }
    return files.length > 0 ? { samples, remove: () => this.#remove(files) } : undefined;
  }
}
