// Where Ceilometer's parts expect each other.

export const EXCHANGE = "ceilometer";
export const METERING_TOPIC = "metering";
export const EVENT_TOPIC = "event";
export const RPC_METHOD = "record_metering_data";
export const DEFAULT_UDP_PORT = 4952;

/** The event type of the notifications in which ceilometer-polling sends its samples. */
export const POLLING_EVENT_TYPE = "telemetry.polling";
