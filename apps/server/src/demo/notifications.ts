// What Glance would announce in the simulated cloud. It goes through the pipelines, as a real cloud's notifications do.
import { ceilTo, DAY, formatIsoTime, HOUR, MINUTE, type Micros, type TimeRange } from "@orzo/core";
import { chance, seedOf, uuidOf } from "./chance.ts";
import { FLEET } from "./fleet.ts";

const OWNER = "platform";
const DOWNLOAD_EVERY = 5 * MINUTE;
const SEED = seedOf("images");

const IMAGES = Object.entries({ "debian-12": 412, "ubuntu-24.04": 587, "ci-runner": 1830, "cuda-notebook": 6240 }).map(
  ([name, mebibytes]) => ({ id: uuidOf(`image ${name}`), name, size: mebibytes * 2 ** 20 }),
);

type Image = (typeof IMAGES)[number];

const announce = (event_type: string, image: Image, time: Micros, payload: object) => ({
  message_id: uuidOf(`${event_type} ${image.name} ${time}`),
  event_type,
  publisher_id: "image.controller-1",
  timestamp: formatIsoTime(time),
  payload,
});

const update = (image: Image, time: Micros) =>
  announce("image.update", image, time, {
    ...image,
    owner: OWNER,
    status: "active",
    container_format: "bare",
    disk_format: "qcow2",
  });

function download(time: Micros) {
  const pick = <Item>(items: Item[], salt: number) =>
    items[Math.floor(chance(SEED, time / MINUTE + salt) * items.length)];
  const [image, { project }] = [pick(IMAGES, 0), pick(FLEET, 1)];
  return announce("image.send", image, time, {
    image_id: image.id,
    bytes_sent: image.size,
    owner_id: OWNER,
    receiver_tenant_id: project,
    receiver_user_id: `${project}-deploy`,
  });
}

/** Those of the range's last day. The same instant always gives the same ones, so they count once. */
export function notificationsDuring({ start, stop }: TimeRange): object[] {
  const notifications = [];
  for (
    let time = ceilTo(Math.max(start, ceilTo(stop - DAY, HOUR)), DOWNLOAD_EVERY);
    time < stop;
    time += DOWNLOAD_EVERY
  ) {
    if (time % HOUR === 0) notifications.push(...IMAGES.map((image) => update(image, time)));
    notifications.push(download(time));
  }
  return notifications;
}
