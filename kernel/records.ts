// SQLite's variable-length integers and records, as in src/formats/geopackage/record.ts.
export const NULL = 0;
export const INTEGER_64 = 6;
export const DOUBLE = 7;
export const ZERO = 8;
export const ONE = 9;
export const FIRST_BLOB = 12;

/** Where the next number is read. */
export let cursor: usize = 0;

export function moveTo(at: usize): void {
  cursor = at;
}

export function nextVarint(): u64 {
  let value: u64 = 0;
  for (let i = 0; i < 8; i++) {
    const byte = <u64>load<u8>(cursor++);
    value = (value << 7) | (byte & 127);
    if (byte < 128) return value;
  }
  return (value << 8) | (<u64>load<u8>(cursor++));
}

/** Of a number below 2^56. */
export function varintBytes(value: u64): i32 {
  return (70 - <i32>clz(value | 1)) / 7;
}

export function writeVarint(to: usize, value: u64): usize {
  for (let shift = 7 * (varintBytes(value) - 1); shift > 0; shift -= 7)
    store<u8>(to++, (<u32>(value >> (<u64>shift))) | 128);
  store<u8>(to, (<u32>value) & 127);
  return to + 1;
}

/** The size of a header that has `typeBytes` of serial types. */
export function headerBytes(typeBytes: i32): i32 {
  return typeBytes + varintBytes(typeBytes + varintBytes(typeBytes + 1));
}

export function sizeOfType(type: u32): u32 {
  if (type >= <u32>FIRST_BLOB) return (type - FIRST_BLOB) >> 1;
  return type <= 4 ? type : type === 5 ? 6 : type <= <u32>DOUBLE ? 8 : 0;
}

/** The value at hand in the record that was opened: its serial type, and where it starts and ends. */
export let type: u32 = 0;
export let value: usize = 0;
export let valueEnd: usize = 0;
let headerEnd: usize = 0;
let recordEnd: usize = 0;

/** False if it is damaged, as for `nextValue`. */
export function openRecord(start: usize, size: i32): bool {
  cursor = start;
  const header = nextVarint();
  valueEnd = headerEnd = start + <usize>header;
  recordEnd = start + size;
  return header <= <u64>size;
}

/** A column that was added after the record was written is null. */
export function nextValue(): bool {
  const stored = cursor < headerEnd ? nextVarint() : 0;
  type = <u32>stored;
  value = valueEnd;
  valueEnd += sizeOfType(type);
  return stored < 1 << 30 && valueEnd <= recordEnd;
}

/** Whether the values so far are all that the record holds. */
export function isUsedUp(): bool {
  return cursor === headerEnd && valueEnd === recordEnd;
}

/** The value at hand; NaN unless it is a number that a double surely holds. */
export function numberValue(): f64 {
  if (type === DOUBLE) return reinterpret<f64>(bswap<u64>(load<u64>(value)));
  if (type === ZERO || type === ONE) return <f64>(type - ZERO);
  if (type === NULL || type >= <u32>INTEGER_64) return NaN;
  return <f64>(bswap<i64>(load<i64>(value)) >> (<i64>(64 - 8 * sizeOfType(type))));
}
