// Exact arithmetic on floats, for the places where Python rounds correctly and JavaScript does not.

export type Ratio = [numerator: bigint, denominator: bigint];

export const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);

export function bitLength(value: bigint): number {
  const hex = magnitude(value).toString(16);
  return 4 * hex.length + 28 - Math.clz32(Number.parseInt(hex[0], 16));
}

/** The exact value of a finite float. */
export function ratioOf(value: number): Ratio {
  let scaled = value;
  let shift = 0;
  for (; !Number.isInteger(scaled); shift += 8) scaled *= 256;
  return [BigInt(scaled), 1n << BigInt(shift)];
}

/** The nearest integer, and of two the even one. The denominator is positive. */
export function roundRatio([numerator, denominator]: Ratio): bigint {
  const size = magnitude(numerator);
  const quotient = size / denominator;
  const twiceRest = 2n * (size % denominator);
  const roundsUp = twiceRest > denominator || (twiceRest === denominator && quotient % 2n === 1n);
  const rounded = roundsUp ? quotient + 1n : quotient;
  return numerator < 0n ? -rounded : rounded;
}

/** The nearest float. */
export function ratioToFloat([numerator, denominator]: Ratio): number {
  const [top, bottom] = [magnitude(numerator), magnitude(denominator)];
  const over = (shift: number): Ratio => (shift < 0 ? [top << BigInt(-shift), bottom] : [top, bottom << BigInt(shift)]);
  const estimate = bitLength(top) - bitLength(bottom);
  const [high, low] = over(estimate);
  const exponent = Math.max(estimate - (high >= low ? 52 : 53), -1074);
  const size = Number(roundRatio(over(exponent))) * 2 ** exponent;
  return numerator < 0n !== denominator < 0n ? -size : size;
}

/** `value` times ten to the `places`, rounded to an integer. */
export function scaledDigits(value: number, places: number): bigint {
  const [numerator, denominator] = ratioOf(value);
  const scale = 10n ** BigInt(Math.abs(places));
  return roundRatio(places < 0 ? [numerator, denominator * scale] : [numerator * scale, denominator]);
}
