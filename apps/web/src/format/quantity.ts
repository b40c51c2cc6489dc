/** How values of one size are written: divided by `divisor`, then followed by `suffix`. */
export interface Scale {
  divisor: number;
  suffix: string;
}

/** Units that convert exactly, smallest first. "MB" and its like are left alone: some mean 1000² by it, some 1024². */
const LADDERS: [name: string, size: number][][] = [
  ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"].map((name, power) => [name, 1024 ** power]),
  [
    ["ns", 1],
    ["µs", 1e3],
    ["ms", 1e6],
    ["s", 1e9],
    ["min", 60e9],
    ["h", 3600e9],
    ["d", 86400e9],
  ],
];

const SPELLINGS = new Map([
  ["us", "µs"],
  ["By", "B"],
  ["byte", "B"],
  ["bytes", "B"],
  ["seconds", "s"],
  ["percent", "%"],
]);

/** Units that only name what is counted. The metric's name says as much, and "12 connection" reads badly. */
const COUNTED = new Set(["connection", "instance", "message", "object", "packet", "process", "request", "vcpu"]);

const MULTIPLES = [
  [1e15, "P"],
  [1e12, "T"],
  [1e9, "G"],
  [1e6, "M"],
] as const;

/** The scale that suits values as large as `magnitude`. */
export function scaleFor(magnitude: number, unit: string | null): Scale {
  const [written, ...per] = (unit ?? "").split("/");
  const name = SPELLINGS.get(written) ?? written;
  const suffixOf = (name: string) => {
    if (name === "" || COUNTED.has(name)) return ["", ...per].join("/");
    return (name === "%" ? "" : " ") + [name, ...per].join("/");
  };
  for (const ladder of LADDERS) {
    const size = ladder.find((rung) => rung[0] === name)?.[1];
    if (size === undefined || magnitude === 0) continue;
    const [chosen, chosenSize] = ladder.findLast((rung) => magnitude * size >= rung[1]) ?? ladder[0];
    return { divisor: chosenSize / size, suffix: suffixOf(chosen) };
  }
  const [divisor, multiple] = MULTIPLES.find(([size]) => magnitude >= size && magnitude < size * 1000) ?? [1, ""];
  return { divisor, suffix: multiple + suffixOf(name) };
}

/** With at most `decimals`; by default, enough for three significant digits. */
export function formatNumber(value: number, decimals?: number): string {
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size >= 1e18 || size < 1e-6) return value.toExponential(2).replace(/\.?0+e/, "e");
  const maximumFractionDigits = Math.min(20, Math.max(0, decimals ?? 2 - Math.floor(Math.log10(size))));
  return value.toLocaleString("en", { maximumFractionDigits });
}

/** Rounded, in the unit that reads best: "1.5 GiB", "12.3%". */
export function formatQuantity(value: number, unit: string | null): string {
  const { divisor, suffix } = scaleFor(Math.abs(value), unit);
  return formatNumber(value / divisor) + suffix;
}

/** Every digit, in the metric's own unit; null when `formatQuantity` already gives as much. */
export function formatExact(value: number, unit: string | null): string | null {
  const { divisor } = scaleFor(Math.abs(value), unit);
  if (divisor === 1 && Number(formatNumber(value).replaceAll(",", "")) === value) return null;
  return `${value}${scaleFor(0, unit).suffix}`;
}

/** "1 measure", "1,200 measures". */
export const formatCount = (count: number, noun: string): string =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
