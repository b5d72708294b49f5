// GeoParquet's native encodings: lists within lists of x, y, z and m. Each row is turned into well-known binary.
import { HAS_M, HAS_Z, LINE_STRING, partTypeOf, POINT, POLYGON } from "../../src/features/geometries.js";
import { DOUBLE, leavesOf, REPEATED, REQUIRED, type Column, type Leaf } from "../../src/formats/geoparquet/schema.js";
import { indexRows, type RowIndex, type Slice } from "../../src/formats/geoparquet/slice.js";
import { badRecord } from "../../src/formats/typed-table/shapes.js";
import { ByteWriter } from "../../src/io/byte-writer.js";

/** By type number, less one, with how deep their lists are nested. */
const ENCODINGS = ["point", "linestring", "polygon", "multipoint", "multilinestring", "multipolygon"];
const DEPTHS = [0, 1, 2, 1, 2, 3];

/** The type of geometry that the encoding names, if the column is laid out for it. */
export function nativeType(encoding: string, column: Column): number | undefined {
  const type = ENCODINGS.indexOf(encoding.toLowerCase().replace(/^geoarrow\./, "")) + 1;
  const leaves = leavesOf(column);
  const fits = (leaf: Leaf): boolean =>
    leaf.column.type === DOUBLE && leaf.repetition === DEPTHS[type - 1] && leaf.column.repetition !== REPEATED;
  const names = leaves.map((leaf) => leaf.column.name);
  return leaves.every(fits) && /^m?xyz?$/.test(names.toSorted().join("")) ? type : undefined;
}

export class NativeGeometries {
  readonly out = new ByteWriter(1024);
  /** In the order x, y, z, m. */
  private readonly ordinates: readonly { readonly leaf: Leaf; readonly slice: Slice; readonly index: RowIndex }[];
  private readonly dimensions: number;
  /** By depth: the definition level from which that list has an item. */
  private readonly itemLevels: number[] = [];
  private row = 0;
  /** Within the row. */
  private entry = 0;
  private vertex = 0;

  constructor(
    private readonly column: Column,
    private readonly type: number,
    slices: readonly Slice[],
    count: number,
  ) {
    const place = ({ leaf }: { leaf: Leaf }): number => "xyzm".indexOf(leaf.column.name);
    this.ordinates = leavesOf(column)
      .map((leaf, i) => ({ leaf, slice: slices[i], index: indexRows(leaf, slices[i], count) }))
      .sort((a, b) => place(a) - place(b));
    const places = this.ordinates.map(place);
    this.dimensions = (places.includes(2) ? HAS_Z : 0) | (places.includes(3) ? HAS_M : 0);
    for (let node = column, level = 0; node.children.length; node = node.children[0]) {
      if (node.repetition !== REQUIRED) level++;
      if (node.repetition === REPEATED) this.itemLevels.push(level);
    }
  }

  /** Leaves the row's geometry in `out`; nothing if it is null. */
  write(row: number): void {
    this.row = row;
    this.out.length = this.entry = this.vertex = 0;
    if (this.column.repetition === REQUIRED || this.level("definitions") > 0) this.geometry(this.type, 0);
  }

  private level(kind: "definitions" | "repetitions"): number {
    const [{ slice, index }] = this.ordinates;
    return slice[kind][index.entries[this.row] + this.entry];
  }

  private geometry(type: number, depth: number): void {
    const { out } = this;
    out.byte(1);
    out.reserve(4);
    out.length = out.bytes.writeUInt32LE(type + 1000 * this.dimensions, out.length);
    if (type === POINT) this.position();
    else if (type === LINE_STRING) this.list(depth, () => this.position());
    else if (type === POLYGON) this.list(depth, () => this.list(depth + 1, () => this.position()));
    else this.list(depth, () => this.geometry(partTypeOf(type), depth + 1));
  }

  private list(depth: number, item: () => void): void {
    const { out } = this;
    out.reserve(4);
    const start = out.length;
    out.length += 4;
    let count = 0;
    if (this.level("definitions") < this.itemLevels[depth]) this.entry++;
    else for (; count === 0 || this.level("repetitions") === depth + 1; count++) item();
    out.view.setUint32(start, count, true);
  }

  private position(): void {
    for (const { leaf, slice, index } of this.ordinates) {
      const at = index.bytes[this.row] + 8 * this.vertex;
      const isDefined = slice.definitions[index.entries[this.row] + this.entry] === leaf.definition;
      if (!isDefined || at >= index.bytes[this.row + 1]) throw badRecord("A coordinate is null.");
      this.out.copy(slice.values, at, at + 8);
    }
    this.entry++;
    this.vertex++;
  }
}
