import type { Core, Logger } from "@orzo/core";
import { parseTransportUrl } from "@orzo/core/amqp";
import { Converter, Definitions, type Listener, listenForNotifications, Receiver } from "@orzo/core/notifications";
import type { Intake } from "@orzo/core/pipeline";
import type { Plugins } from "@orzo/core/plugins";
import type { Settings } from "../config/schema.ts";

/** With `onlyMeters`, those files stand in for the meters of the settings and for Orzo's own. */
export function converterOf(settings: Settings, plugins: Plugins, log: Logger, onlyMeters?: string[]): Converter {
  const shipped = settings["notifications.shipped_definitions"];
  const sources = {
    meterPaths: onlyMeters ?? settings["notifications.meter_definitions"],
    eventPaths: settings["notifications.event_definitions"],
    shippedMeters: shipped && !onlyMeters,
    shippedEvents: shipped,
    existenceMeters: settings["notifications.existence_meters"],
    dropUnmatched: settings["notifications.drop_unmatched"],
    handlers: plugins.all("notificationHandlers"),
  };
  return new Converter(new Definitions(sources, log), {
    storeRaw: settings["notifications.store_raw"],
    telemetrySecret: settings["publisher.telemetry_secret"],
    reservedMetadata: {
      prefixes: settings["reserved_metadata.namespace"],
      keys: settings["reserved_metadata.keys"],
      maxLength: settings["reserved_metadata.length"],
    },
  });
}

/** What both the API and the listener hand notifications to. It follows its definitions' files until they are closed. */
export function openReceiver(core: Core, settings: Settings, plugins: Plugins, intake: Intake): Receiver {
  const converter = converterOf(settings, plugins, core.log);
  converter.definitions.watch();
  return new Receiver(core, converter, intake, settings["notifications.max_dead_letters"]);
}

/** Listens to the brokers of the settings, if there are any. */
export function startListening(receiver: Receiver, settings: Settings): Listener {
  const own = settings["notifications.messaging_urls"];
  const shared = settings["messaging.transport_url"];
  return listenForNotifications(receiver, {
    transports: (own.length === 0 && shared ? [shared] : own).map(parseTransportUrl),
    exchanges: settings["notifications.exchanges"],
    topics: settings["notifications.topics"],
    priorities: settings["notifications.priorities"],
    pool: settings["notifications.pool"],
    except: settings.roles.includes("collector") ? settings["collector.queues"] : [],
    batchSize: settings["notifications.batch_size"],
  });
}
