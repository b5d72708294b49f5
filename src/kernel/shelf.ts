// Memory in which the threads of a process leave their patches for each other. A patch is the same whoever fits it, so
// no result depends on who was first. Nothing is ever taken out, and once the shelf is full each thread fits its own.

const SLOTS = 1 << 15;
/** Some 13,000 cells of a grid. Only the part that is used takes up memory. */
const BYTES = 4 << 20;
const MOST_PROBES = 16;
/** In doubles, after the slots and the count of the doubles that are used. A record is its group, index and length, then its values. */
const FIRST_RECORD = SLOTS / 2 + 1;
const RECORD_HEADER = 3;
/** The group of the records that hold the names of the others. */
const NAMES = 0;

export class Shelf {
  /** Where the record of each slot starts, or 0. */
  private readonly slots: Int32Array;
  private readonly doubles: Float64Array;

  constructor(readonly memory = new SharedArrayBuffer(BYTES)) {
    this.slots = new Int32Array(memory);
    this.doubles = new Float64Array(memory);
  }

  /**
   * The number that all threads have for `name`, and as many after it as the name is long. It must tell all that their
   * patches depend on. Undefined if there is no room.
   */
  firstGroupOf(name: string): number | undefined {
    const codes = new Float64Array(name.length);
    let hash = 0;
    for (let i = 0; i < name.length; i++) hash = (Math.imul(hash, 31) + (codes[i] = name.charCodeAt(i))) | 0;
    const record = this.find(NAMES, hash) || this.add(NAMES, hash, codes);
    const found = record ? this.valuesOf(record) : undefined;
    // Of two names with one hash, the later is not shared.
    return found?.length === codes.length && found.every((code, i) => code === codes[i]) ? record : undefined;
  }

  /** The values that a thread has left, or else those of `make`. They must not be changed. */
  take(group: number, index: number, make: () => Float64Array): Float64Array {
    const record = this.find(group, index);
    if (record) return this.valuesOf(record);
    const values = make();
    this.add(group, index, values);
    return values;
  }

  private valuesOf(record: number): Float64Array {
    return this.doubles.subarray(record + RECORD_HEADER, record + RECORD_HEADER + this.doubles[record + 2]);
  }

  private find(group: number, index: number): number {
    for (let probe = 0; probe < MOST_PROBES; probe++) {
      const record = Atomics.load(this.slots, slotOf(group, index, probe));
      if (record === 0 || this.isOf(record, group, index)) return record;
    }
    return 0;
  }

  /** A record is complete before a slot names it. Gives the one that stands, which another thread may have added; or 0. */
  private add(group: number, index: number, values: Float64Array): number {
    const { slots, doubles } = this;
    const room = doubles.length - FIRST_RECORD - RECORD_HEADER - values.length;
    if (Atomics.load(slots, SLOTS) > room) return 0;
    const used = Atomics.add(slots, SLOTS, RECORD_HEADER + values.length);
    if (used > room) return 0;
    const record = FIRST_RECORD + used;
    doubles[record] = group;
    doubles[record + 1] = index;
    doubles[record + 2] = values.length;
    doubles.set(values, record + RECORD_HEADER);
    for (let probe = 0; probe < MOST_PROBES; probe++) {
      const standing = Atomics.compareExchange(slots, slotOf(group, index, probe), 0, record) || record;
      if (this.isOf(standing, group, index)) return standing;
    }
    return 0;
  }

  private isOf(record: number, group: number, index: number): boolean {
    return this.doubles[record] === group && this.doubles[record + 1] === index;
  }
}

/** By Fibonacci hashing (Knuth, TAOCP 3, section 6.4). */
function slotOf(group: number, index: number, probe: number): number {
  return ((Math.imul(index ^ (group << 12), 0x9e3779b1) >>> 17) + probe) & (SLOTS - 1);
}

let shelf: Shelf | undefined;

/** From now on this thread shares its patches, in the `memory` of the thread that started it or else in its own. */
export function sharePatches(memory?: SharedArrayBuffer): SharedArrayBuffer {
  return (shelf ??= new Shelf(memory)).memory;
}

/** Undefined while this thread is the only one. */
export function sharedShelf(): Shelf | undefined {
  return shelf;
}
