// Formats with one lattice, stored from its south-west corner, after a header of fixed size.
import { DEGREE } from "../geodesy/operation.js";
import { viewOf, type GridFile } from "./grid-file.js";
import type { GridContent } from "./kinds.js";
import { Lattice } from "./lattice.js";
import { rawBlocks } from "./raw-nodes.js";

const GTX_NO_DATA = Math.fround(-88.8888);

/** NOAA's GTX: heights in metres, big-endian. Some files mark missing nodes with a huge value instead of -88.8888. */
export function readGtx(file: GridFile): GridContent {
  const header = viewOf(file.read(0, 40));
  const [latitude, longitude, latitudeStep, longitudeStep] = [0, 8, 16, 24].map((at) => header.getFloat64(at) * DEGREE);
  const size = { rows: header.getUint32(32), columns: header.getUint32(36) };
  if (file.size >= 40 + 8 * size.rows * size.columns) throw file.damaged("it is far longer than its header says");
  const isNoData = (value: number): boolean => value === GTX_NO_DATA || Math.abs(value) > 1000;
  const blocks = rawBlocks(file, { ...size, start: 40, nodeBytes: 4, bandOffsets: [0], littleEndian: false, isNoData });
  const layout = { longitude, latitude, longitudeStep, latitudeStep, factors: [1], ...blocks };
  return { kind: "vertical", lattices: [new Lattice(layout, file)] };
}

/** PROJ's CTable2: shifts west and north in radians, little-endian. */
export function readCtable2(file: GridFile): GridContent {
  const header = viewOf(file.read(0, 160));
  const [longitude, latitude, longitudeStep, latitudeStep] = [96, 104, 112, 120].map((at) =>
    header.getFloat64(at, true),
  );
  const size = { columns: header.getUint32(128, true), rows: header.getUint32(132, true) };
  const blocks = rawBlocks(file, { ...size, start: 160, nodeBytes: 8, bandOffsets: [0, 4], littleEndian: true });
  const layout = { longitude, latitude, longitudeStep, latitudeStep, factors: [-1, 1], ...blocks };
  return { kind: "horizontal", lattices: [new Lattice(layout, file)] };
}
