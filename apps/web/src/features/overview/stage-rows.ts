import type { Stage } from "../pipelines/stages.ts";

/** How the stages' names begin, in the order that a measure passes them. Those with a `title` share a row. */
const PATH: { prefix: RegExp; title?: string }[] = [
  { prefix: /^pollster /, title: "pollsters" },
  { prefix: /^polled samples/ },
  { prefix: /^spool/ },
  { prefix: /^remote agents/ },
  { prefix: /^notifications/ },
  { prefix: /^notification definitions/ },
  { prefix: /^dead letters/ },
  { prefix: /^collector/ },
  { prefix: /^pipeline/ },
  { prefix: /^(event )?source /, title: "sources" },
  { prefix: /^transformer /, title: "transformers" },
  { prefix: /^publisher /, title: "publishers" },
  { prefix: /^resource/ },
  { prefix: /^(?!incoming|metricd|alarms|event alarms|deliveries)/ },
  { prefix: /^incoming/ },
  { prefix: /^metricd/ },
  { prefix: /^(event )?alarms/ },
  { prefix: /^deliveries/ },
];

export interface StageRow extends Stage {
  /** Set on a row that adds several stages up. */
  group?: { size: number; open: boolean };
  inGroup?: boolean;
}

/** The stages that have had anything to do, in order. Of a group, the members follow only if its title is among `open`. */
export function stageRows(stages: Stage[], open: string[]): StageRow[] {
  const busy = stages
    .filter(({ received, passed, refused }) => received + passed + refused.length > 0)
    .sort((a, b) => a.stage.localeCompare(b.stage, "en"));
  return PATH.flatMap((place): StageRow[] => {
    const { title } = place;
    const members = busy.filter(({ stage }) => PATH.find(({ prefix }) => prefix.test(stage)) === place);
    if (!title || members.length < 2) return members;
    const group = { size: members.length, open: open.includes(title) };
    const total = {
      stage: title,
      received: members.reduce((sum, { received }) => sum + received, 0),
      passed: members.reduce((sum, { passed }) => sum + passed, 0),
      refused: members.flatMap(({ refused }) => refused),
      group,
    };
    return group.open ? [total, ...members.map((member) => ({ ...member, inGroup: true }))] : [total];
  });
}
