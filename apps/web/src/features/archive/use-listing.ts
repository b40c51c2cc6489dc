import { parseAsArrayOf, parseAsString, useQueryStates, type Values } from "nuqs";
import { codeOf, LIVE } from "../../api/trpc.ts";
import { DAY } from "../../time/duration.ts";
import { isLive, type Range } from "../../time/range.ts";
import { useRange } from "../../time/use-range.ts";
import { useDebounced } from "../../ui/use-debounced.ts";

const ADDRESS = {
  q: parseAsString.withDefault(""),
  name: parseAsString,
  filter: parseAsString.withDefault(""),
  after: parseAsArrayOf(parseAsString).withDefault([]),
  /** Of the row whose details are open. */
  id: parseAsString,
};

const FIRST_RANGE = { last: DAY };

/** The last row of a page. */
export interface Marker {
  time: number;
  message_id: string;
}

export const encodeMarker = ({ time, message_id }: Marker): string => `${time}_${message_id}`;

function decodeMarker(text = ""): Marker | undefined {
  const [, time, message_id] = /^(\d{1,16})_(.*)$/s.exec(text) ?? [];
  return Number.isSafeInteger(Number(time)) ? { time: Number(time), message_id } : undefined;
}

/** What a list of samples or events shows, kept in the address. */
export function useListing() {
  const [address, setAddress] = useQueryStates(ADDRESS, { history: "push" });
  const [range, setRange] = useRange(FIRST_RANGE);
  const { q, name, filter, after } = address;
  const search = useDebounced(q.trim());
  const narrow = (change: Partial<Values<typeof ADDRESS>>) => setAddress({ ...change, after: [] });
  const follows = isLive(range) && after.length === 0;
  return {
    ...address,
    range,
    narrowed: Boolean(search || name || filter || after.length),
    input: { range, name: name ?? undefined, search, filter, after: decodeMarker(after.at(-1)) },
    options: {
      ...LIVE,
      refetchInterval: ({ state }: { state: { error: unknown } }) => follows && !codeOf(state.error) && 10_000,
    },
    narrow,
    type: (q: string) => setAddress({ q, after: [] }, { history: "replace" }),
    setRange(range: Range) {
      void narrow({});
      void setRange(range);
    },
    turnTo: (after: string[]) => setAddress({ after }, { scroll: true }),
    open: (id: string | null) => setAddress({ id }),
    showAll: () => setAddress(null),
  };
}

export type Listing = ReturnType<typeof useListing>;
