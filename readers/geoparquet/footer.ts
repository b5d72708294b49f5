// The numbers of the fields are those of FileMetaData and its parts in parquet.thrift.
import { damaged, unsupported } from "../../src/formats/geoparquet/faults.js";
import {
  FIXED_BYTES,
  leavesOf,
  MAGIC,
  REPEATED,
  type Column,
  type Meaning,
} from "../../src/formats/geoparquet/schema.js";
import { Cursor, readStruct, type Struct } from "../../src/formats/geoparquet/thrift.js";
import { MAX_FIELDS } from "../../src/formats/limits.js";
import { within, type Source } from "./source.js";

const MAX_FOOTER_BYTES = 64 << 20;
const MAX_DEPTH = 64;
const MAX_SCALE = 300;

/** Where the pages of one leaf of a row group lie. */
export interface ColumnChunk {
  readonly codec: number;
  readonly start: number;
  readonly entries: number;
  readonly unpackedSize: number;
}

export interface RowGroup {
  readonly count: number;
  /** By leaf. */
  readonly chunks: readonly ColumnChunk[];
}

export interface Footer {
  readonly columns: readonly Column[];
  readonly count: number;
  readonly rowGroups: readonly RowGroup[];
  readonly metadata: ReadonlyMap<string, string | undefined>;
}

const SIMPLE_LOGICAL_TYPES = new Map<number, Meaning>([
  [1, { kind: "text" }],
  [2, { kind: "map" }],
  [3, { kind: "list" }],
  [4, { kind: "text" }],
  [6, { kind: "date" }],
  [12, { kind: "json" }],
  [14, { kind: "uuid" }],
  [15, { kind: "half" }],
]);

function decimal(scale = 0, precision = 0): Meaning {
  if (scale < 0 || scale > MAX_SCALE) throw damaged(`a decimal column has the scale ${scale}`);
  return { kind: "decimal", scale, precision };
}

function logicalMeaning(logical: Struct | undefined): Meaning | undefined {
  const [id = 0] = logical?.fields.keys() ?? [];
  const details = logical?.struct(id);
  if (!details) return undefined;
  if (id === 5) return decimal(details.number(1), details.number(2));
  if (id === 10) return { kind: "integer", bits: details.count(1), isSigned: details.fields.get(2) === true };
  if (id === 17 || id === 18) return { kind: "geometry", crs: details.text(1), isSpherical: id === 18 };
  if (id !== 7 && id !== 8) return SIMPLE_LOGICAL_TYPES.get(id);
  const [unit = 0] = details.struct(2)?.fields.keys() ?? [];
  if (unit < 1 || unit > 3) throw damaged("a time has no unit");
  return { kind: id === 7 ? "time" : "timestamp", digits: 3 * unit, isUtc: details.fields.get(1) === true };
}

/** The older way to say it. */
function convertedMeaning(element: Struct): Meaning {
  const type = element.number(6) ?? -1;
  if (type === 5) return decimal(element.number(7), element.number(8));
  if (type >= 7 && type <= 10) return { kind: type < 9 ? "time" : "timestamp", digits: type % 2 ? 3 : 6, isUtc: true };
  if (type >= 11 && type <= 18) return { kind: "integer", bits: 8 << ((type - 11) % 4), isSigned: type >= 15 };
  const kinds = { 0: "text", 1: "map", 2: "map", 3: "list", 4: "text", 6: "date", 19: "json" } as const;
  return { kind: type in kinds ? kinds[type as keyof typeof kinds] : "plain" };
}

/** The elements are the tree's nodes, depth first. */
function readColumns(elements: readonly Struct[]): Column[] {
  if (elements.length > MAX_FIELDS) throw unsupported(`It has more than ${MAX_FIELDS} columns`);
  let next = 0;
  const read = (depth: number): Column => {
    const element = elements.at(next++);
    if (!element) throw damaged("the list of columns ends early");
    if (depth > MAX_DEPTH) throw unsupported(`Its columns are nested more than ${MAX_DEPTH} deep`);
    const children: Column[] = [];
    while (children.length < (element.number(5) ?? 0)) children.push(read(depth + 1));
    const type = children.length || depth === 0 ? undefined : element.count(1);
    const [typeLength, repetition = 0, convertedType, scale, precision, fieldId] = [2, 3, 6, 7, 8, 9].map((id) =>
      element.number(id),
    );
    const isTyped = type === undefined || type < FIXED_BYTES || (type === FIXED_BYTES && element.count(2) > 0);
    if (!isTyped || repetition < 0 || repetition > REPEATED) throw damaged("a column has an unknown type");
    const logical = element.struct(10);
    const meaning = logicalMeaning(logical) ?? convertedMeaning(element);
    const stored = { type, typeLength, convertedType, scale, precision, fieldId };
    const logicalType = logical?.bytes.toString("hex");
    return { name: element.text(4) ?? "", repetition, meaning, children, ...stored, logicalType };
  };
  const columns = [...read(0).children];
  if (next < elements.length) throw damaged("the list of columns is longer than their tree");
  if (new Set(columns.map(({ name }) => name)).size < columns.length) throw unsupported("Two columns have one name");
  return columns;
}

function readChunk(chunk: Struct): ColumnChunk {
  if (chunk.fields.has(8)) throw unsupported("A column is encrypted");
  if (chunk.text(1)) throw unsupported("Its columns lie in other files");
  const meta = chunk.struct(3);
  if (!meta) throw damaged("a column of a row group is not described");
  // Some writers give 0 for a dictionary that they do not have.
  const start = Math.min(meta.count(9), meta.number(11) || Infinity);
  return { codec: meta.count(4), start, entries: meta.count(5), unpackedSize: meta.count(6) };
}

export function readFooter(source: Source): Footer {
  const tail = source.read(Math.max(0, source.size - 8), Math.min(8, source.size));
  if (tail.toString("latin1", 4) === "PARE") throw unsupported("It is encrypted");
  if (tail.toString("latin1", 4) !== MAGIC) throw damaged("its end is missing", "truncated");
  const size = tail.readUInt32LE();
  if (size > MAX_FOOTER_BYTES && size < source.size) throw unsupported("Its footer is larger than 64 MB");
  const file = within("the footer", () => readStruct(new Cursor(source.read(source.size - 8 - size, size))));
  const columns = readColumns(file.structs(2));
  const leaves = columns.flatMap((column) => leavesOf(column)).length;
  const rowGroups = file
    .structs(4)
    .filter((group) => group.count(3) > 0)
    .map((group) => ({ count: group.count(3), chunks: group.structs(1).map(readChunk) }));
  if (rowGroups.some(({ chunks }) => chunks.length !== leaves || leaves === 0))
    throw damaged("a row group lacks columns");
  const count = rowGroups.reduce((sum, group) => sum + group.count, 0);
  if (count !== file.count(3)) throw damaged(`it states ${file.count(3)} rows, and its row groups have ${count}`);
  return {
    columns,
    count,
    rowGroups,
    metadata: new Map(file.structs(5).map((one) => [one.text(1) ?? "", one.text(2)])),
  };
}
