// The build cuts each large table into parts by datum, so that a look-up reads, or downloads, little of it.

/** The part with what nearly every use needs. */
export const COMMON_PART = 0;
/** In a part, each row ends with this and its number in the whole table. */
export const ROW_NUMBER = "\v";
/** In `PartIndex.keys`, a part is the character with this code plus its number. */
export const FIRST_LETTER = 48;

export interface PartIndex {
  readonly count: number;
  /** By `placeOfKey`: a character for each of a thousand codes. Without it, a key's hash tells its part. */
  readonly keys?: Readonly<Record<string, string | undefined>>;
  /** By datum: the parts with its rows, besides the common one and its own. */
  readonly elsewhere: Readonly<Record<string, readonly number[] | undefined>>;
}

/** "EPSG:31467" is number 467 of "EPSG:31". */
export function placeOfKey(key: string): [string, number] | undefined {
  const match = /^([A-Z]+:\d+)(\d{3})$/.exec(key);
  return match ? [match[1], Number(match[2])] : undefined;
}

export function partOfKey({ count, keys }: PartIndex, key: string): number {
  if (!keys) return [...key].reduce((hash, letter) => (31 * hash + letter.charCodeAt(0)) % 65521, 0) % count;
  const place = placeOfKey(key);
  const letter = place && keys[place[0]]?.at(place[1]);
  return letter ? letter.charCodeAt(0) - FIRST_LETTER : COMMON_PART;
}

export function ownPartOf(datum: string, count: number): number {
  const code = /:(\d{1,9})$/.exec(datum)?.[1];
  return code && count > 1 ? 1 + (Number(code) % (count - 1)) : COMMON_PART;
}

export function partsOfDatum({ count, elsewhere }: PartIndex, datum: string): number[] {
  const own = ownPartOf(datum, count);
  return own === COMMON_PART ? [own] : [COMMON_PART, own, ...(elsewhere[datum] ?? [])];
}
