// Counts and lists, as messages spell them.

export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${count.toLocaleString("en")} ${count === 1 ? noun : plural}`;

/** Such as "a, b and 7 more". */
export const someOf = (names: readonly string[], most: number, spell: (name: string) => string = String): string =>
  names.slice(0, most).map(spell).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
