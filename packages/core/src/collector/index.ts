export { collectFromBus } from "./bus.ts";
export { DatagramCollector } from "./datagrams.ts";
