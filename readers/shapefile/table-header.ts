import { DatumflowError } from "../../src/features/errors.js";
import type { Warn } from "../../src/features/ledger.js";
import type { TextCodec } from "../../src/io/encodings.js";
import { textEnd, wholeCharactersEnd } from "../../src/formats/shapefile/cells.js";
import { DESCRIPTOR_BYTES, END_OF_HEADER, rowBytesOf, type Column } from "../../src/formats/shapefile/dbase.js";
import { truncated, type PartFile } from "./part-file.js";

const NAME_BYTES = 11;
/** The low bits of the version byte of dBase 7, whose descriptors have another layout. */
const LEVEL_7 = 4;

/** An open .dbf. Until the encoding is known, the names of its columns are bytes held as Latin-1. */
export interface TableFile {
  readonly file: PartFile;
  readonly count: number;
  readonly firstRow: number;
  readonly rowBytes: number;
  readonly language: number;
  readonly columns: readonly Column[];
}

function badTable(reason: string): DatumflowError {
  const remedy = "Export the Shapefile again; without its .dbf, the geometries alone are read.";
  return new DatumflowError({ code: "bad-dbf", reason, remedy });
}

export function readTableHeader(file: PartFile): TableFile {
  const start = file.read(0, DESCRIPTOR_BYTES);
  if (start.length < DESCRIPTOR_BYTES) throw truncated("The .dbf ends inside its header.");
  const count = start.readUInt32LE(4);
  const firstRow = start.readUInt16LE(8);
  const rowBytes = start.readUInt16LE(10);
  if (firstRow < DESCRIPTOR_BYTES || rowBytes === 0) throw badTable("The .dbf is not a dBase table.");
  if ((start[0] & 7) === LEVEL_7) throw badTable("The .dbf is a dBase 7 table, which is not part of a Shapefile.");
  const present = Math.floor((file.size - firstRow) / rowBytes);
  if (present < 0) throw truncated("The .dbf ends inside its header.");
  if (present < count) throw truncated(`The .dbf is truncated: it declares ${count} rows and holds ${present}.`);
  const columns = readColumns(file.read(DESCRIPTOR_BYTES, firstRow - DESCRIPTOR_BYTES), rowBytes);
  return { file, count, firstRow, rowBytes, language: start[29], columns };
}

function readColumns(bytes: Buffer, rowBytes: number): Column[] {
  const columns: Column[] = [];
  for (let at = 0; at + DESCRIPTOR_BYTES <= bytes.length && bytes[at] !== END_OF_HEADER; at += DESCRIPTOR_BYTES) {
    const name = bytes.toString("latin1", at, textEnd(bytes, at, at + NAME_BYTES));
    const kind = String.fromCharCode(bytes[at + NAME_BYTES]).toUpperCase();
    columns.push({ name, kind, width: bytes[at + 16], decimals: bytes[at + 17] });
  }
  // Clipper keeps the high byte of a text field's width where the decimals belong.
  const text = (high: number) =>
    columns.map((c) => (c.kind === "C" ? { ...c, width: c.width + high * c.decimals, decimals: 0 } : c));
  if (rowBytesOf(text(256)) === rowBytes) return text(256);
  if (rowBytesOf(columns) <= rowBytes) return text(0);
  throw badTable(`The fields of the .dbf take ${rowBytesOf(columns)} bytes, but its rows have ${rowBytes}.`);
}

/** The columns under decoded names, each different from the others. */
export function nameColumns(columns: readonly Column[], codec: TextCodec, warn: Warn): Column[] {
  const names = columns.map(({ name }, index) => {
    const bytes = Buffer.from(name, "latin1");
    const end = codec.encoding === "utf-8" ? wholeCharactersEnd(bytes, 0, bytes.length) : bytes.length;
    return codec.decode(bytes, 0, end) || `field_${index + 1}`;
  });
  const taken = new Set(names);
  return columns.map((column, index) => {
    const first = names[index];
    let name = first;
    if (names.indexOf(first) < index) {
      for (let copy = 2; taken.has(name); copy++) name = `${first}_${copy}`;
      taken.add(name);
      warn("duplicate-field", `The field name "${first}" occurs again; that field is read as "${name}".`);
    }
    if (column.kind === "M") {
      warn("memo-field", `The field "${name}" is a dBase memo: it holds block numbers, and their text is not read.`);
    }
    return { ...column, name };
  });
}
