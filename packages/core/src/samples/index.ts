export { archiveEvents, archiveSamples } from "./archive.ts";
