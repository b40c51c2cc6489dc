export { archiveEvents, archiveSamples } from "./archive.ts";
export { conditionsOf } from "./conditions.ts";
export { describeTraits, getEvent, listEvents, listEventTypes, listTraitValues } from "./events.ts";
export { expireArchive, previewArchiveExpiry, type TimesToLive } from "./expiry.ts";
export { type ArchivedResource, getArchivedResource, listArchivedResources, listMeters } from "./inventory.ts";
export { type Destination, type PostedSample, postSamples } from "./post.ts";
export { type ArchivedSample, getSample, listSamples, type Meter } from "./samples.ts";
export { eventQuerySchema, type Filter, OWNER_FIELDS, type OwnerField, sampleQuerySchema } from "./schemas.ts";
export { computeStatistics, type Statistics, volumesOutOfRange } from "./statistics.ts";
