// Some features of a partition, as runs of bytes. V8's own form is slow for typed arrays, so it holds only what is rare.
import { deserialize, serialize } from "node:v8";
import type { Geometries } from "../../src/features/geometries.js";

export interface PieceContent {
  readonly geometries: Geometries;
  readonly attributes: Buffer;
  readonly numbers: ArrayLike<number>;
  readonly keys: readonly string[];
}

type Rarities = Pick<Geometries, "z" | "m" | "curves" | "collections">;

const NO_RARITIES: Rarities = { z: null, m: null, curves: null, collections: new Map() };
const NOTHING = new Uint8Array(0);

/** The widest numbers come first, so that all stay aligned. */
export function packedPiece({ geometries, attributes, numbers, keys }: PieceContent): Uint8Array[] {
  const { xy, featureParts, partRings, ringVertices, types, dimensions, partTypes, z, m, curves, collections } =
    geometries;
  const keyLengths = new Uint32Array(keys.length);
  for (let i = 0; i < keys.length; i++) keyLengths[i] = keys[i].length;
  const wide = [xy, new Float64Array(numbers), featureParts, partRings, ringVertices, keyLengths];
  const rarities =
    z || m || curves || collections.size > 0 ? serialize({ z, m, curves, collections } satisfies Rarities) : NOTHING;
  return [
    ...wide.map(({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength)),
    ...[types, dimensions, partTypes, attributes, Buffer.from(keys.join(""), "utf16le"), rarities],
  ];
}

function cutInto(text: string, lengths: Uint32Array): string[] {
  const texts: string[] = [];
  for (let i = 0, at = 0; i < lengths.length; i++) texts.push(text.slice(at, (at += lengths[i])));
  return texts;
}

/** `bytes` are the runs, of these `lengths`, and start where a Float64Array can. The result holds views of them. */
export function unpackedPiece(bytes: Buffer, lengths: readonly number[]): PieceContent {
  let [run, end] = [0, 0];
  const next = (): Buffer => bytes.subarray(end, (end += lengths[run++]));
  const doubles = ({ buffer, byteOffset, length }: Buffer): Float64Array =>
    new Float64Array(buffer, byteOffset, length / 8);
  const offsets = ({ buffer, byteOffset, length }: Buffer): Uint32Array =>
    new Uint32Array(buffer, byteOffset, length / 4);
  const plain = ({ buffer, byteOffset, length }: Buffer): Uint8Array => new Uint8Array(buffer, byteOffset, length);
  const [xy, numbers] = [doubles(next()), doubles(next())];
  const [featureParts, partRings, ringVertices, keyLengths] = [
    offsets(next()),
    offsets(next()),
    offsets(next()),
    offsets(next()),
  ];
  const [types, dimensions, partTypes] = [plain(next()), plain(next()), plain(next())];
  const [attributes, keys, rare] = [next(), next(), next()];
  const { z, m, curves, collections } = rare.length > 0 ? (deserialize(rare) as Rarities) : NO_RARITIES;
  return {
    // In the order of GeometryBuilder's, so that V8 takes both for one shape.
    geometries: {
      count: types.length,
      types,
      dimensions,
      featureParts,
      partTypes,
      partRings,
      ringVertices,
      xy,
      z,
      m,
      curves,
      collections,
    },
    attributes,
    numbers,
    keys: cutInto(keys.toString("utf16le"), keyLengths),
  };
}
