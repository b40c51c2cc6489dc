export { type ActionRules, checkActions, releaseActions } from "./check.ts";
export { Courier } from "./courier.ts";
export { type Delivery, deliveryQuerySchema, listDeliveries, retryDelivery } from "./deliveries.ts";
export { type Notice, queueDeliveries } from "./queue.ts";
export { labelOf, viewOf } from "./sealed.ts";
export { Trusts } from "./trusts.ts";
