// Writes grid files for tests. A lattice is { west, south, step, columns, rows } in degrees, and `at(longitude,
// latitude)` gives a node's values.
import { deflateSync } from "node:zlib";

function records(entries, littleEndian) {
  const bytes = Buffer.alloc(16 * entries.length);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  entries.forEach(([key, value], k) => {
    bytes.write(key.padEnd(8), 16 * k, "latin1");
    if (typeof value === "string") bytes.write(value.padEnd(8), 16 * k + 8, "latin1");
    else if (/^NUM_|COUNT$/.test(key)) view.setInt32(16 * k + 8, value, littleEndian);
    else view.setFloat64(16 * k + 8, value, littleEndian);
  });
  return bytes;
}

/** An NTv2 file piece by piece; `at` gives the shifts east and north in arcseconds. */
export function* ntv2Pieces(lattices, { littleEndian = true, from = "OLD", to = "NEW" } = {}) {
  const counts = { NUM_OREC: 11, NUM_SREC: 11, NUM_FILE: lattices.length };
  const axes = { MAJOR_F: 6377397.155, MINOR_F: 6356078.963, MAJOR_T: 6378137, MINOR_T: 6356752.314 };
  yield records(
    Object.entries({ ...counts, GS_TYPE: "SECONDS", VERSION: "NTv2.0", SYSTEM_F: from, SYSTEM_T: to, ...axes }),
    littleEndian,
  );
  for (const { name = "ALL", parent = "NONE", west, south, step, columns, rows, at } of lattices) {
    const [east, north] = [west + (columns - 1) * step, south + (rows - 1) * step];
    const extent = { S_LAT: south, N_LAT: north, E_LONG: -east, W_LONG: -west, LAT_INC: step, LONG_INC: step };
    const names = Object.entries({ SUB_NAME: name, PARENT: parent, CREATED: "", UPDATED: "" });
    const seconds = Object.entries(extent).map(([key, degrees]) => [key, 3600 * degrees]);
    yield records([...names, ...seconds, ["GS_COUNT", columns * rows]], littleEndian);
    for (let row = 0; row < rows; row++) {
      const view = new DataView(new ArrayBuffer(16 * columns));
      for (let column = 0; column < columns; column++) {
        const shift = at(east - column * step, south + row * step);
        view.setFloat32(16 * column, shift[1], littleEndian);
        view.setFloat32(16 * column + 4, -shift[0], littleEndian);
      }
      yield Buffer.from(view.buffer);
    }
  }
  yield records([["END", 0]], littleEndian);
}

export const ntv2 = (lattices, options) => Buffer.concat([...ntv2Pieces(lattices, options)]);

export function gtx({ west, south, step, columns, rows, at }) {
  const bytes = Buffer.alloc(40 + 4 * columns * rows);
  [south, west, step, step].forEach((degrees, k) => bytes.writeDoubleBE(degrees, 8 * k));
  bytes.writeInt32BE(rows, 32);
  bytes.writeInt32BE(columns, 36);
  for (let k = 0; k < columns * rows; k++) {
    bytes.writeFloatBE(at(west + (k % columns) * step, south + Math.floor(k / columns) * step), 40 + 4 * k);
  }
  return bytes;
}

const TIFF_TYPES = new Map([
  [Uint8Array, 2],
  [Uint16Array, 3],
  [Uint32Array, 4],
  [Float64Array, 12],
]);

/** A GeoTIFF of one deflated strip. `bands` holds each band's description, and `items` more of GDAL's metadata ("NAME 0" for the first band's). */
export function geoTiff({ west, south, step, columns, rows, at, bands, items = {}, crs = 4314, projected = false }) {
  const north = south + (rows - 1) * step;
  const nodes = Array.from({ length: columns * rows }, (_, k) =>
    at(west + (k % columns) * step, north - Math.floor(k / columns) * step),
  );
  const strip = deflateSync(new Float32Array(nodes.flat()));
  const metadata = [
    ...Object.entries(items).map(
      ([name, value]) => `<Item name="${name.replace(/ (\d)$/, '" sample="$1')}">${value}</Item>`,
    ),
    ...bands.map((band, sample) => `<Item name="DESCRIPTION" sample="${sample}" role="description">${band}</Item>`),
  ];
  const shorts = Object.entries({
    256: columns,
    257: rows,
    258: 32,
    259: 8,
    262: 1,
    277: bands.length,
    278: rows,
    284: 1,
    339: 3,
  });
  const tags = Object.entries({
    ...Object.fromEntries(shorts.map(([tag, value]) => [tag, Uint16Array.of(value)])),
    273: Uint32Array.of(8),
    279: Uint32Array.of(strip.length),
    33550: Float64Array.of(step, step, 0),
    33922: Float64Array.of(0, 0, 0, west, north, 0),
    34735: Uint16Array.of(1, 1, 1, 3, 1024, 0, 1, projected ? 1 : 2, 1025, 0, 1, 2, projected ? 3072 : 2048, 0, 1, crs),
    42112: new TextEncoder().encode(`<GDALMetadata>${metadata.join("")}</GDALMetadata>\0`),
  });
  const header = Buffer.from("II*\0\0\0\0\0");
  header.writeUInt32LE(8 + strip.length, 4);
  const directory = Buffer.alloc(6 + 12 * tags.length);
  directory.writeUInt16LE(tags.length);
  const pieces = [header, strip, directory];
  tags.forEach(([tag, values], k) => {
    directory.writeUInt16LE(+tag, 2 + 12 * k);
    directory.writeUInt16LE(TIFF_TYPES.get(values.constructor), 4 + 12 * k);
    directory.writeUInt32LE(values.length, 6 + 12 * k);
    const bytes = Buffer.from(values.buffer);
    if (bytes.length <= 4) return void bytes.copy(directory, 10 + 12 * k);
    directory.writeUInt32LE(Buffer.concat(pieces).length, 10 + 12 * k);
    pieces.push(bytes);
  });
  return Buffer.concat(pieces);
}
