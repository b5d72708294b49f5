// The file (PMTiles version 3 specification): header, root directory, metadata, leaf directories, tiles.
import { gunzipSync, gzipSync } from "node:zlib";
import type { Extent } from "../../src/features/geometries.js";
import type { OutputFile } from "../../src/formats/writer.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { writeVarint } from "../../src/io/varint.js";
import { readSpan } from "./records.js";
import type { Zooms } from "./zooms.js";

const HEADER_BYTES = 127;
/** A reader's first request must get the header and the root. */
const MOST_ROOT_BYTES = 16384 - HEADER_BYTES;
const LEAF_ENTRIES = 4096;
/** Equal tiles are found among at least this many of the last that differ. */
const REMEMBERED_TILES = 65_536;
const BLOCK_BYTES = 1 << 20;
/** Higher levels take much longer, and save little. */
const GZIP_LEVEL = 4;
const MOST_METADATA_BYTES = 16 << 20;
/** Where the header states the metadata's offset and size. */
const METADATA_AT = 24;
const GZIP = 2;
const VECTOR_TILE = 1;

/** Where a map opens. Positions are in degrees. */
export interface View {
  readonly zooms: Zooms;
  readonly bounds: Extent;
  readonly center: readonly [longitude: number, latitude: number, zoom: number];
}

interface Entry {
  readonly id: number;
  readonly offset: number;
  readonly size: number;
  /** How many tiles in a row have these bytes; 0 where the entry leads to a leaf. */
  run: number;
}

export function compress(plain: Uint8Array): Buffer {
  // Node would take 16 KB for each result, and most tiles have a few hundred bytes.
  const bytes = gzipSync(plain, { level: GZIP_LEVEL, chunkSize: 128 + plain.length });
  // This byte names the operating system: "unknown" is the same everywhere (RFC 1952).
  bytes[9] = 255;
  return bytes;
}

/** The metadata of an existing archive; undefined if it cannot be read. */
export function readMetadata(path: string): unknown {
  try {
    const header = readSpan({ path, start: 0, end: HEADER_BYTES }, Buffer.alloc(HEADER_BYTES));
    const [start, size] = [METADATA_AT, METADATA_AT + 8].map((at) => Number(header.readBigUInt64LE(at)));
    if (size > MOST_METADATA_BYTES) return undefined;
    const packed = readSpan({ path, start, end: start + size }, Buffer.alloc(size));
    return JSON.parse(gunzipSync(packed, { maxOutputLength: MOST_METADATA_BYTES }).toString());
  } catch {
    return undefined;
  }
}

function encodeDirectory(entries: readonly Entry[]): Buffer {
  const out = new ByteWriter(1024);
  writeVarint(out, entries.length);
  entries.forEach(({ id }, i) => writeVarint(out, i ? id - entries[i - 1].id : id));
  for (const { run } of entries) writeVarint(out, run);
  for (const { size } of entries) writeVarint(out, size);
  entries.forEach(({ offset }, i) => {
    writeVarint(out, i && offset === entries[i - 1].offset + entries[i - 1].size ? 0 : offset + 1);
  });
  return compress(out.finish());
}

/** Takes tiles in the order of their ids: `add` some, then `flush`, and at last `write`. */
export class Archive {
  tileCount = 0;
  private entryCount = 0;
  private contentCount = 0;
  private readonly fresh = new ByteWriter(BLOCK_BYTES);
  private readonly entries: Entry[] = [];
  private leafEntries: Entry[] = [];
  /** Offsets by digest, in two generations, so that memory is bounded and a tile that keeps coming stays known. */
  private recent = new Map<string, number>();
  private older = new Map<string, number>();

  constructor(
    private readonly tiles: OutputFile,
    private readonly leaves: OutputFile,
  ) {}

  add(id: number, bytes: Uint8Array, digest: string): void {
    let offset = this.recent.get(digest) ?? this.older.get(digest);
    if (offset === undefined) {
      offset = this.tiles.size + this.fresh.length;
      this.fresh.copy(bytes);
      this.contentCount++;
    }
    if (this.recent.size >= REMEMBERED_TILES) [this.older, this.recent] = [this.recent, new Map<string, number>()];
    this.recent.set(digest, offset);
    this.tileCount++;
    const last = this.entries.at(-1);
    if (last?.offset === offset && last.id + last.run === id) return void last.run++;
    this.entries.push({ id, offset, size: bytes.length, run: 1 });
    this.entryCount++;
  }

  async flush(): Promise<void> {
    await this.tiles.append(this.fresh.bytes.subarray(0, this.fresh.length));
    this.fresh.length = 0;
    // The last entry stays, since its run may go on.
    while (this.entries.length > LEAF_ENTRIES) await this.addLeaf(this.entries);
  }

  async write(file: OutputFile, view: View, metadata: object): Promise<void> {
    const root = await this.root();
    const json = compress(Buffer.from(JSON.stringify(metadata)));
    await file.append(Buffer.concat([this.header(root.length, json.length, view), root, json]));
    const block = Buffer.allocUnsafeSlow(BLOCK_BYTES);
    for (const { path, size } of [this.leaves, this.tiles]) {
      for (let start = 0; start < size; start += BLOCK_BYTES) {
        await file.append(readSpan({ path, start, end: Math.min(start + BLOCK_BYTES, size) }, block));
      }
    }
  }

  /** Moves the first entries into a leaf. */
  private async addLeaf(entries: Entry[]): Promise<void> {
    const { id } = entries[0];
    const leaf = encodeDirectory(entries.splice(0, LEAF_ENTRIES));
    this.leafEntries.push({ id, offset: this.leaves.size, size: leaf.length, run: 0 });
    await this.leaves.append(leaf);
  }

  private async root(): Promise<Buffer> {
    for (let level = this.entries; ; [level, this.leafEntries] = [this.leafEntries, []]) {
      const root = encodeDirectory(level);
      if (this.leafEntries.length === 0 && root.length <= MOST_ROOT_BYTES) return root;
      while (level.length > 0) await this.addLeaf(level);
    }
  }

  private header(rootSize: number, metadataSize: number, { zooms, bounds, center }: View): Buffer {
    const header = Buffer.alloc(HEADER_BYTES);
    let at = header.write("PMTiles\x03", "latin1");
    let offset = HEADER_BYTES;
    for (const size of [rootSize, metadataSize, this.leaves.size, this.tiles.size]) {
      at = header.writeBigUInt64LE(BigInt(size), header.writeBigUInt64LE(BigInt(offset), at));
      offset += size;
    }
    for (const count of [this.tileCount, this.entryCount, this.contentCount]) {
      at = header.writeBigUInt64LE(BigInt(count), at);
    }
    const isClustered = 1;
    for (const byte of [isClustered, GZIP, GZIP, VECTOR_TILE, zooms.min, zooms.max]) at = header.writeUInt8(byte, at);
    for (const degrees of bounds) at = header.writeInt32LE(Math.round(degrees * 1e7), at);
    at = header.writeUInt8(center[2], at);
    for (const degrees of center.slice(0, 2)) at = header.writeInt32LE(Math.round(degrees * 1e7), at);
    return header;
  }
}
