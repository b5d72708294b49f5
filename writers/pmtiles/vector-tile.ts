// Encodes one tile (Mapbox Vector Tile Specification 2.1, section 4).
import { POINT, POLYGON } from "../../src/features/geometries.js";
import { releaseBytes } from "../../src/io/buffers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { hashOfBytes } from "../../src/io/hash.js";
import { writeVarint } from "../../src/io/varint.js";
import { ID_TAG } from "./attributes.js";
import type { FragmentReader } from "./fragments.js";
import { endField, fieldEnd, startField, tag, VARINT, writeText, zigzag } from "./protobuf.js";
import { EXTENT, xOf, yOf, type Trail } from "./tile-space.js";

const TILE = { layers: 3 };
const LAYER = { name: 1, features: 2, extent: 5, version: 15 };
const FEATURE = { tags: 2, type: 3, geometry: 4 };
const COMMAND = { moveTo: 1, lineTo: 2, closePath: 7 };
const FIRST_SLOTS = 256;
const FIRST_BYTES = 4096;

/** A layer's keys or values, each once. It hashes their bytes, which is quicker than making strings for a Map. */
class Dictionary {
  readonly out = new ByteWriter(FIRST_BYTES);
  private starts = [0];
  /** An entry's index plus one. */
  private slots = new Int32Array(FIRST_SLOTS);

  clear(): void {
    this.out.length = 0;
    this.starts = [0];
    this.slots = this.slots.length > 8 * FIRST_SLOTS ? new Int32Array(FIRST_SLOTS) : this.slots.fill(0);
  }

  indexOf(bytes: Uint8Array, start: number, end: number): number {
    const slot = this.slotOf(bytes, start, end);
    if (this.slots[slot]) return this.slots[slot] - 1;
    const { out, starts } = this;
    out.copy(bytes, start, end);
    const count = starts.push(out.length) - 1;
    this.slots[slot] = count;
    if (2 * count > this.slots.length) {
      this.slots = new Int32Array(4 * this.slots.length);
      for (let i = 0; i < count; i++) this.slots[this.slotOf(out.bytes, starts[i], starts[i + 1])] = i + 1;
    }
    return count - 1;
  }

  private slotOf(bytes: Uint8Array, start: number, end: number): number {
    const { slots, starts } = this;
    const known = this.out.bytes;
    for (let slot = hashOfBytes(bytes, start, end) & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
      if (slots[slot] === 0) return slot;
      // An entry starts with its length, so one cannot be the start of another.
      let at = start;
      for (let other = starts[slots[slot] - 1]; at < end && bytes[at] === known[other++];) at++;
      if (at === end) return slot;
    }
  }
}

function writeGeometry(out: ByteWriter, type: number, trails: readonly Trail[]): void {
  let x = 0;
  let y = 0;
  for (const trail of trails) {
    writeVarint(out, COMMAND.moveTo | ((type === POINT ? trail.length : 1) << 3));
    for (let i = 0; i < trail.length; i++) {
      if (i === 1 && type !== POINT) writeVarint(out, COMMAND.lineTo | ((trail.length - 1) << 3));
      writeVarint(out, zigzag(xOf(trail[i]) - x));
      writeVarint(out, zigzag(yOf(trail[i]) - y));
      x = xOf(trail[i]);
      y = yOf(trail[i]);
    }
    if (type === POLYGON) out.byte(COMMAND.closePath | (1 << 3));
  }
}

class LayerEncoder {
  readonly features = new ByteWriter(FIRST_BYTES);
  readonly keys = new Dictionary();
  readonly values = new Dictionary();

  get size(): number {
    return this.features.length + this.keys.out.length + this.values.out.length;
  }

  add(fragment: FragmentReader, trails: readonly Trail[]): void {
    const out = this.features;
    const { bytes, attributesEnd, type } = fragment;
    let at = fragment.attributesStart;
    const feature = startField(out, LAYER.features);
    if (at < attributesEnd && bytes[at] === ID_TAG) out.copy(bytes, at, (at = fieldEnd(bytes, at)));
    if (at < attributesEnd) {
      const tags = startField(out, FEATURE.tags);
      while (at < attributesEnd) {
        writeVarint(out, this.keys.indexOf(bytes, at, (at = fieldEnd(bytes, at))));
        writeVarint(out, this.values.indexOf(bytes, at, (at = fieldEnd(bytes, at))));
      }
      endField(out, tags);
    }
    // The three types have the numbers that they have in well-known binary.
    out.byte(tag(FEATURE.type, VARINT));
    out.byte(type);
    const geometry = startField(out, FEATURE.geometry);
    writeGeometry(out, type, trails);
    endField(out, geometry);
    endField(out, feature);
  }
}

export class TileEncoder {
  /** About how many bytes the tile has so far. */
  size = 0;
  private readonly layers: (LayerEncoder | undefined)[] = [];
  private readonly out = new ByteWriter(FIRST_BYTES);

  constructor(private readonly names: readonly string[]) {}

  clear(): void {
    this.size = 0;
    for (const layer of this.layers) {
      if (!layer?.size) continue;
      layer.features.length = 0;
      layer.keys.clear();
      layer.values.clear();
    }
  }

  add(fragment: FragmentReader, trails: readonly Trail[]): void {
    const layer = (this.layers[fragment.layer] ??= new LayerEncoder());
    this.size -= layer.size;
    layer.add(fragment, trails);
    this.size += layer.size;
  }

  /** Hands its buffers back. It is not used afterwards. */
  release(): void {
    const parts = this.layers.flatMap((layer) => (layer ? [layer.features, layer.keys.out, layer.values.out] : []));
    for (const { bytes } of [this.out, ...parts]) releaseBytes(bytes);
  }

  /** Valid until the next call. */
  bytes(): Buffer {
    const { out } = this;
    out.length = 0;
    for (const [index, layer] of this.layers.entries()) {
      if (!layer?.size) continue;
      const start = startField(out, TILE.layers);
      out.byte(tag(LAYER.version, VARINT));
      out.byte(2);
      writeText(out, LAYER.name, this.names[index]);
      for (const part of [layer.features, layer.keys.out, layer.values.out]) out.copy(part.bytes, 0, part.length);
      out.byte(tag(LAYER.extent, VARINT));
      writeVarint(out, EXTENT);
      endField(out, start);
    }
    return out.bytes.subarray(0, out.length);
  }
}
