import { Card } from "../../ui/card.tsx";

const SHAPES = [
  {
    title: "One metric",
    note: "You choose the metric afterwards.",
    example: "timestamp,value\n2026-01-15 10:00,42.5\n2026-01-15 10:05,43",
  },
  {
    title: "A row for each measure",
    note: "By resource and name, or by metric_id.",
    example: "time,resource,name,value\n2026-01-15,rack-1,power,412\n2026-01-15,rack-2,power,388",
  },
  {
    title: "A column for each metric",
    note: "In your spreadsheet's own spelling.",
    example: "Date;power;temperature\n15.01.2026;1.412,5;21,4\n16.01.2026;1.388,0;21,9",
  },
  {
    title: "Gnocchi's JSON",
    note: "Its answers, and the bodies that it takes.",
    example: '{"rack-1": {"power": [\n  {"timestamp": 1768471200,\n   "value": 412}]}}',
  },
];

export function ShapesCard() {
  return (
    <Card title="What a file can look like">
      <ul className="grid gap-4 px-4 pb-4 sm:grid-cols-2 xl:grid-cols-4">
        {SHAPES.map(({ title, note, example }) => (
          <li key={title} className="min-w-0">
            <pre className="mb-2 overflow-hidden text-ellipsis rounded-md bg-wash px-3 py-2.5 font-mono text-xs leading-5">
              {example}
            </pre>
            <p className="font-medium">{title}</p>
            <p className="text-muted text-xs">{note}</p>
          </li>
        ))}
      </ul>
    </Card>
  );
}
