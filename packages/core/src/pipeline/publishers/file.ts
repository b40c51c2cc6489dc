import { open, rename, stat } from "node:fs/promises";
import pLimit, { type LimitFunction } from "p-limit";
import { entryOf, type Logger } from "../../base/index.ts";
import { pythonRepr, toJson } from "../../expression/index.ts";
import type { Event } from "../event.ts";
import type { Publisher } from "../publisher.ts";
import { eventRecord, sampleRecord } from "../wire/index.ts";
import { withDeadline } from "./sending.ts";
import type { PublisherUrl } from "./url.ts";

interface Log {
  path: string;
  /** Infinite if it never rotates. */
  maxBytes: number;
  backups: number;
}

const MAX_BACKUPS = 10_000;

/** Several sinks may name one file. */
const writers = new Map<string, LimitFunction>();

function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== "ENOENT") throw error;
}

/** All of the lines, on disk, or none of them. */
async function append(path: string, lines: Buffer[]): Promise<void> {
  if (lines.length === 0) return;
  const file = await open(path, "a", 0o640);
  try {
    const before = await file.stat();
    await file.appendFile(Buffer.concat(lines)).catch(async (error) => {
      await file.truncate(before.size).catch(() => {});
      throw error;
    });
    if (before.isFile()) await file.datasync();
  } finally {
    await file.close();
  }
}

async function rotate({ path, backups }: Log): Promise<void> {
  for (let number = backups; number > 0; number--) {
    await rename(number === 1 ? path : `${path}.${number - 1}`, `${path}.${number}`).catch(unlessMissing);
  }
}

async function write(log: Log, lines: Buffer[], signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  let size = (await stat(log.path).catch(unlessMissing))?.size ?? 0;
  let from = 0;
  for (const [at, line] of lines.entries()) {
    if (size > 0 && size + line.length > log.maxBytes) {
      await append(log.path, lines.slice(from, at));
      await rotate(log);
      [from, size] = [at, 0];
    }
    size += line.length;
  }
  await append(log.path, lines.slice(from));
}

function withNamedTraits(event: Event) {
  const record = eventRecord(event);
  return { ...record, traits: record.traits.map(([name, dtype, value]) => ({ name, dtype, value })) };
}

/** A line for each sample or event: a Python dict or, with the option `json`, JSON. */
export function filePublisher(url: PublisherUrl, logger: Logger): Publisher {
  const { path } = url;
  if (path === "") {
    const problem = url.invalid("needs a path, as in file:///var/log/orzo/samples");
    logger.warn({}, problem.message);
    return { publish: () => Promise.reject(problem) };
  }
  if (!["", "localhost"].includes(url.authority)) throw url.invalid("needs a third / before an absolute path");
  const spell = url.takeAll("json").length > 0 ? toJson : pythonRepr;
  const [maxBytes, backups] = [url.takeCount("max_bytes"), url.takeCount("backup_count")];
  if (backups > MAX_BACKUPS) throw url.invalid(`takes a backup_count of up to ${MAX_BACKUPS}`);
  const log = { path, backups, maxBytes: maxBytes > 0 && backups > 0 ? maxBytes : Infinity };
  const timeout = url.takeTimeout();
  return {
    async publish({ samples, events }, signal) {
      const records = [...samples.map(sampleRecord), ...events.map(withNamedTraits)];
      const lines = records.map((record) => Buffer.from(`${spell(record)}\n`));
      const inTurn = entryOf(writers, path, () => pLimit(1));
      await withDeadline(timeout, signal, (attempt) => inTurn(() => write(log, lines, attempt)));
    },
  };
}
