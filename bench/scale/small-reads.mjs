// A thread that reads an hour of one metric at a steady rate, until it gets a message. Reads don't wait for each other,
// so a stall counts against every read that it holds up.
import { setTimeout as sleep } from "node:timers/promises";
import { parentPort, workerData } from "node:worker_threads";
import { clientOf } from "../lib/client.mjs";
import { sum } from "../lib/lists.mjs";
import { expectClose } from "../lib/timing.mjs";

const { port, reads, pauseMs } = workerData;
const call = clientOf(port);

async function time({ path, total }) {
  const began = performance.now();
  const text = await call(path);
  const took = performance.now() - began;
  expectClose(path, sum(JSON.parse(text).map((point) => point[2])), total);
  return took;
}

let isWanted = true;
parentPort.once("message", () => {
  isWanted = false;
});
const times = [];
while (isWanted) {
  times.push(time(reads[times.length % reads.length]));
  await sleep(pauseMs);
}
parentPort.postMessage(await Promise.all(times));
