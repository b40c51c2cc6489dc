import type { Micros } from "@orzo/core";
import { type Delivery, listDeliveries, retryDelivery } from "@orzo/core/alarms/actions";
import type { Exchange, Routes } from "../../gnocchi/exchange.ts";
import { Arguments } from "../wire/arguments.ts";
import { timeView } from "../wire/views.ts";

const timeOrNull = (time: Micros | null) => (time === null ? null : timeView(time));

const deliveryView = (delivery: Delivery) => ({
  delivery_id: delivery.id,
  alarm_id: delivery.alarmId,
  alarm_name: delivery.alarmName,
  event_id: delivery.eventId,
  project_id: delivery.projectId,
  action: delivery.url,
  previous: delivery.previous,
  current: delivery.current,
  reason: delivery.reason,
  status: delivery.status,
  attempts: delivery.attempts,
  http_status: delivery.httpStatus,
  error: delivery.error,
  timestamp: timeView(delivery.queuedAt),
  attempt_timestamp: timeOrNull(delivery.attemptedAt),
  next_attempt_timestamp: timeOrNull(delivery.nextAttemptAt),
});

async function findDeliveries(exchange: Exchange) {
  const args = new Arguments(exchange, ["status", "limit", "marker"]);
  const status = args.text("status") as Delivery["status"] | undefined;
  const query = { alarmId: exchange.params.id, status, marker: args.text("marker"), limit: args.limit };
  return (await listDeliveries(exchange.core, exchange.caller, query)).map(deliveryView);
}

export const deliveryRoutes: Routes = {
  "/v2/deliveries": { GET: findDeliveries },
  "/v2/alarms/:id/deliveries": { GET: findDeliveries },
  "/v2/deliveries/:id/retry": {
    POST: async ({ core, caller, params }) => deliveryView(await retryDelivery(core, caller, params.id)),
  },
};
