// Fails to compile when the types that the package publishes promise a plugin something that core does not keep.
import type * as Published from "../../../../types/index.d.ts";
import type { Sign } from "../net/index.ts";
import type { Notification } from "../notifications/notification.ts";
import type { Batch, Sample, TransformStep } from "../pipeline/index.ts";
import type { Poll } from "../polling/pollster.ts";
import type { Parts, PluginContext } from "./plugin.ts";

type Fits<Given extends Wanted, Wanted> = Given;

export type WhatPluginsAreGiven = [
  Fits<PluginContext, Published.PluginContext>,
  Fits<Poll, Published.Poll>,
  Fits<Parameters<Sign>[0], Published.OutgoingRequest>,
  Fits<Notification, Published.Notification>,
  Fits<TransformStep, Published.TransformStep>,
  Fits<Batch, Published.Batch>,
];

export type WhatPluginsGive = [
  Fits<Published.Sample, Sample>,
  Fits<Required<Published.PluginParts>, { [Kind in keyof Parts]: readonly Parts[Kind][] }>,
];
