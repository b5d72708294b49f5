/** Longer texts seldom repeat. */
const MOST_BYTES = 32;
const SLOTS = 256;

/** Decodes UTF-8. The codes and classes that fill most columns are decoded, and hashed as keys, only once. */
export class RecentTexts {
  private readonly texts = new Array<string>(SLOTS).fill("");
  private readonly lengths = new Uint8Array(SLOTS);
  private readonly sources = new Uint8Array(SLOTS * MOST_BYTES);

  decode(bytes: Buffer, start: number, end: number): string {
    const length = end - start;
    if (length <= 0 || length > MOST_BYTES) return bytes.toString("utf8", start, end);
    const { sources } = this;
    let hash = 0;
    let bits = 0;
    for (let at = start; at < end; at++) {
      hash = (31 * hash + bytes[at]) & 0xffff;
      bits |= bytes[at];
    }
    const slot = hash % SLOTS;
    let same = this.lengths[slot] === length ? 0 : -1;
    while (same >= 0 && same < length && sources[slot * MOST_BYTES + same] === bytes[start + same]) same++;
    if (same === length) return this.texts[slot];
    for (let i = 0; i < length; i++) sources[slot * MOST_BYTES + i] = bytes[start + i];
    this.lengths[slot] = length;
    return (this.texts[slot] = bits < 0x80 ? shortAscii(bytes, start, end) : bytes.toString("utf8", start, end));
  }
}

/** A call into the runtime costs more than this for the length of a number. */
function shortAscii(bytes: Buffer, at: number, end: number): string {
  if (end - at > 12) return bytes.toString("latin1", at, end);
  let text = "";
  for (; at + 4 <= end; at += 4) text += String.fromCharCode(bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]);
  for (; at < end; at++) text += String.fromCharCode(bytes[at]);
  return text;
}
