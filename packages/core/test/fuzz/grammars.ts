// Rules that several grammars share.

export const TIMES = {
  time: `2026-03-06T14:33:57 ¦ 2026-03-06 14:33:57.123456+05:30 ¦ 2026-03-06T14:33:57Z ¦ 2255-06-01T00 ¦ 2024-02-29 ¦ 1970-01
    1772807637 ¦ 1772807637.25`,
};

export const JSON_VALUES = {
  json: `«scalar» ¦ «scalar» ¦ [«json», «json»] ¦ {"a": «json», "7": «json»} ¦ {"__proto__": «json»} ¦ [] ¦ {}`,
  scalar: String.raw`1 ¦ -2.50 ¦ 1.0 ¦ 1e3 ¦ 18446744073709551616 ¦ true ¦ null ¦ "a" ¦ "é\n\"\\\u00e9" ¦ ""`,
};
