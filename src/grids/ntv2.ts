// NTv2: records of 16 bytes, each an 8-letter key and a value. Longitudes and their shifts are positive west.
import { ARCSECOND } from "../geodesy/operation.js";
import { latin1Of, viewOf, type GridFile } from "./grid-file.js";
import type { GridContent } from "./kinds.js";
import { Lattice } from "./lattice.js";
import { rawBlocks } from "./raw-nodes.js";

const RECORD = 16;
const HEADER_RECORDS = 11;
const HEADER = HEADER_RECORDS * RECORD;
const UNITS = new Map([
  ["SECONDS", ARCSECOND],
  ["MINUTES", 60 * ARCSECOND],
  ["DEGREES", 3600 * ARCSECOND],
]);

function text(header: Uint8Array, record: number): string {
  return latin1Of(header.subarray(record * RECORD + 8, (record + 1) * RECORD))
    .replace(/[^ -~]/g, " ")
    .trim();
}

export function readNtv2(file: GridFile): GridContent {
  const overview = file.read(0, HEADER);
  const littleEndian = viewOf(overview).getInt32(8, true) === HEADER_RECORDS;
  if (!littleEndian && viewOf(overview).getInt32(8) !== HEADER_RECORDS) {
    throw file.unsupported("it is not binary NTv2 (the text form, .gsa, has to be converted first)");
  }
  const unit = UNITS.get(text(overview, 3).toUpperCase());
  if (!unit) throw file.damaged(`its unit is "${text(overview, 3)}"`);
  const count = viewOf(overview).getInt32(2 * RECORD + 8, littleEndian);
  const subgrids: { name: string; parent: string; lattice: Lattice }[] = [];
  for (let position = HEADER; subgrids.length < count;) {
    const header = file.read(position, HEADER);
    const lattice = readSubgrid(file, header, { start: position + HEADER, unit, littleEndian });
    subgrids.push({ name: text(header, 0), parent: text(header, 1), lattice });
    position += HEADER + lattice.layout.columns * lattice.layout.rows * RECORD;
  }
  const byName = new Map(subgrids.map(({ name, lattice }) => [name, lattice]));
  const lattices: Lattice[] = [];
  for (const { parent, lattice } of subgrids) {
    const outer = parent.toUpperCase() === "NONE" ? undefined : byName.get(parent);
    (outer && outer !== lattice ? outer.children : lattices).push(lattice);
  }
  if (lattices.length === 0) throw file.damaged("it has no outermost sub-grid");
  return { kind: "horizontal", lattices, source: text(overview, 5), target: text(overview, 6) };
}

function readSubgrid(
  file: GridFile,
  header: Uint8Array,
  { start, unit, littleEndian }: { start: number; unit: number; littleEndian: boolean },
): Lattice {
  if (latin1Of(header.subarray(0, 8)).toUpperCase() !== "SUB_NAME") throw file.damaged("a sub-grid has no header");
  const view = viewOf(header);
  const [south, north, east, west, latitudeStep, longitudeStep] = [4, 5, 6, 7, 8, 9].map(
    (record) => view.getFloat64(record * RECORD + 8, littleEndian) * unit,
  );
  const columns = Math.round((west - east) / longitudeStep) + 1;
  const rows = Math.round((north - south) / latitudeStep) + 1;
  const nodes = view.getInt32(10 * RECORD + 8, littleEndian);
  if (!(longitudeStep > 0 && latitudeStep > 0 && columns > 0 && columns * rows === nodes)) {
    throw file.damaged(`sub-grid "${text(header, 0)}" counts ${nodes} nodes, and its extent has ${columns} by ${rows}`);
  }
  const blocks = rawBlocks(file, { start, columns, rows, nodeBytes: RECORD, bandOffsets: [4, 0], littleEndian });
  const origin = { longitude: -east, latitude: south };
  return new Lattice(
    { ...origin, longitudeStep: -longitudeStep, latitudeStep, factors: [-unit, unit], ...blocks },
    file,
  );
}
