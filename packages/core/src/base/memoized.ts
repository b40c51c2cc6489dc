const MAX_NAMES = 10_000;
const MAX_NAME_LENGTH = 1000;

/** For what is asked of a few names very often: several times as quick as an LRU cache. It starts afresh when full. */
export function memoized<Value>(compute: (name: string) => Value): (name: string) => Value {
  const known = new Map<string, Value>();
  return (name) => {
    const found = known.get(name);
    if (found !== undefined || known.has(name)) return found as Value;
    if (known.size === MAX_NAMES) known.clear();
    const value = compute(name);
    if (name.length <= MAX_NAME_LENGTH) known.set(name, value);
    return value;
  };
}
