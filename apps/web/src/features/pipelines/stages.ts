import type { Outputs } from "../../api/trpc.ts";

/** Summed over the nodes. */
export type Stage = Outputs["health"]["current"]["stages"][number];

export const stageNamed = (stages: Stage[], name: string): Stage =>
  stages.find(({ stage }) => stage === name) ?? { stage: name, received: 0, passed: 0, refused: [] };

/** Leaves out what was dropped on purpose. */
export const faultsOf = ({ refused }: Stage) => refused.filter(({ intended }) => !intended);

export const refusedBy = (stage: Stage) => faultsOf(stage).reduce((sum, { count }) => sum + count, 0);

export const leftOutBy = ({ refused }: Stage) =>
  refused.reduce((sum, { intended, count }) => (intended ? sum + count : sum), 0);
