import { beyondLimit, MAX_NAME_BYTES, MAX_NAMES } from "./limits.js";

/** An element's name. Within one scanner equal names are the same object, so they compare with `===`. */
export interface XmlName {
  /** Counts the scanner's names from 0, as an index for what a caller knows of each. */
  readonly id: number;
  /** As written: "gml:pos". */
  readonly qualified: string;
  /** Empty where there is none. */
  readonly prefix: string;
  readonly local: string;
  readonly bytes: Uint8Array;
}

const SLOTS = 4096;

export function startsWithBytes(bytes: Uint8Array, start: number, expected: Uint8Array): boolean {
  for (let i = 0; i < expected.length; i++) if (bytes[start + i] !== expected[i]) return false;
  return true;
}

export class NameTable {
  private readonly all = new Map<string, XmlName>();
  /** A cache before `all`, which spares making a string for each tag. */
  private readonly recent = new Array<XmlName | undefined>(SLOTS).fill(undefined);

  find(bytes: Buffer, start: number, end: number, hash: number): XmlName {
    const slot = (hash ^ (hash >>> 13)) & (SLOTS - 1);
    const known = this.recent[slot];
    if (known?.bytes.length === end - start && startsWithBytes(bytes, start, known.bytes)) return known;
    if (end - start > MAX_NAME_BYTES) throw beyondLimit(`An XML name is longer than ${MAX_NAME_BYTES} bytes.`, start);
    return (this.recent[slot] = this.intern(bytes.subarray(start, end), start));
  }

  intern(bytes: Buffer, offset = 0): XmlName {
    const key = bytes.toString("latin1");
    const known = this.all.get(key);
    if (known) return known;
    if (this.all.size === MAX_NAMES) throw beyondLimit(`The XML has more than ${MAX_NAMES} different names.`, offset);
    const qualified = bytes.toString();
    const colon = qualified.indexOf(":");
    const [prefix, local] = [qualified.slice(0, Math.max(colon, 0)), qualified.slice(colon + 1)];
    const name: XmlName = { id: this.all.size, qualified, prefix, local, bytes: Uint8Array.from(bytes) };
    this.all.set(key, name);
    return name;
  }
}
