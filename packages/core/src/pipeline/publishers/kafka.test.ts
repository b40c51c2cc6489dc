import { expect, test, vi } from "vitest";
import { publisherForTest, sampleOf } from "../../../test/publishers.ts";

// Without the real client, nothing is contacted.
vi.mock("kafkajs", () => ({
  default: {
    logLevel: {},
    Kafka: class {
      constructor({ brokers }) {
        throw new Error(`given ${brokers.join(" ")}`);
      }
    },
  },
}));

test("a Kafka broker without a port is at 9092", async () => {
  const send = publisherForTest("kafka://one.invalid,two.invalid:19092");
  await expect(send({ samples: [sampleOf()] })).rejects.toThrow("given one.invalid:9092 two.invalid:19092");
});
