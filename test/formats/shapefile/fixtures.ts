// Shapefiles built byte by byte from the format's description, and ways to drive the reader and the writer.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { ZipFile } from "yazl";
import { withInput } from "../../../pipelines/input/input.js";
import { OpenOutput, planOutput } from "../../../pipelines/output/output.js";
import { UNCHANGED } from "../../../src/features/layer.js";
import { Ledger } from "../../../src/features/ledger.js";
import { fromFeatures, toFeatures } from "../../../src/features/plain.js";
import { folder } from "../../support/cli.js";

export const ints = (...values) => Buffer.from(Int32Array.from(values).buffer);
export const doubles = (values) => Buffer.from(Float64Array.from(values).buffer);
const bigEndian = (...values) => ints(...values).swap32();

export const nullShape = ints(0);
export const point = (...ordinates) => Buffer.concat([ints(1), doubles(ordinates)]);

/** A shape with a box. Each vertex is x, y and then a value for each further block of the record. */
export function shape(type, parts, patchKinds = []) {
  const vertices = parts.flat();
  let total = 0;
  const starts = Int32Array.from(parts, (part) => (total += part.length) - part.length);
  const blocks = (vertices[0] ?? [])
    .slice(2)
    .map((_, i) => doubles([0, 0, ...vertices.map((vertex) => vertex[2 + i])]));
  const counts = type % 10 === 8 ? [ints(total)] : [ints(parts.length, total), Buffer.from(starts.buffer)];
  const xy = doubles(vertices.flatMap(([x, y]) => [x, y]));
  return Buffer.concat([ints(type), Buffer.alloc(32), ...counts, ints(...patchKinds), xy, ...blocks]);
}

/** Clockwise, as an outer ring should be. */
export const square = (x, y, side) => [[x, y], [x, y + side], [x + side, y + side], [x + side, y], [x, y]]; // prettier-ignore

function shpAndShx(type, shapes, padding = Buffer.alloc(0)) {
  const file = (body) =>
    Buffer.concat([bigEndian(9994, 0, 0, 0, 0, 0, 50 + body.length / 2), ints(1000, type), Buffer.alloc(64), body]);
  const records = shapes.map((content, i) => Buffer.concat([bigEndian(i + 1, content.length / 2), content, padding]));
  let offset = 100;
  const entries = records.map(({ length }, i) => bigEndian(((offset += length) - length) / 2, shapes[i].length / 2));
  return { shp: file(Buffer.concat(records)), shx: file(Buffer.concat(entries)) };
}

/** Fields are `[name, kind, width, decimals]`; names and cells are Latin-1 text or bytes. */
export function dbf(fields, rows, { language = 0, deleted = [] } = {}) {
  const padded = (text, width, fill) => Buffer.concat([Buffer.from(text, "latin1"), Buffer.alloc(width, fill)], width);
  const header = Buffer.alloc(32);
  header[0] = 3;
  header.writeUInt32LE(rows.length, 4);
  header.writeUInt16LE(33 + 32 * fields.length, 8);
  header.writeUInt16LE(1 + fields.reduce((sum, field) => sum + field[2], 0), 10);
  header[29] = language;
  const descriptors = fields.map(([name, kind, width, decimals = width >> 8]) =>
    Buffer.concat([padded(name, 11, 0), padded(kind, 5, 0), padded([width, decimals], 16, 0)]),
  );
  const cells = rows.flatMap((row, i) => [
    Buffer.from(deleted.includes(i) ? "*" : " "),
    ...row.map((cell, column) => padded(cell, fields[column][2], " ")),
  ]);
  return Buffer.concat([header, ...descriptors, Buffer.of(0x0d), ...cells, Buffer.of(0x1a)]);
}

export const numbered = (count, options) =>
  dbf(
    [["n", "N", 6]],
    Array.from({ length: count }, (_, i) => [String(i + 1)]),
    options,
  );

/** The parts of a Shapefile whose features are numbered from 1 in the field "n". */
export const shapefile = (type, shapes, padding) => ({
  ...shpAndShx(type, shapes, padding),
  dbf: numbered(shapes.length),
});
export const threePoints = (padding) => shapefile(1, [point(1, 2), point(3, 4), point(5, 6)], padding);

export const named = (stem, parts) =>
  Object.fromEntries(Object.entries(parts).flatMap(([part, bytes]) => (bytes ? [[`${stem}.${part}`, bytes]] : [])));

/** Saves the parts, given by extension, and gives the path of the one to open. */
export const saved = (parts, main = "shp") => join(folder(named("in", parts)), `in.${main}`);

export const partOf = (path, extension) => readFileSync(path.replace(/\.shp$/, `.${extension}`));

export function zipOf(files, options = {}) {
  const zip = new ZipFile();
  for (const [name, bytes] of Object.entries(files)) zip.addBuffer(Buffer.from(bytes), name, options);
  zip.end();
  return buffer(zip.outputStream);
}

function notebook() {
  const [warnings, said] = [{}, []];
  const warn = (code, message) => void (warnings[code] = `${warnings[code] ?? ""}${message}`);
  return { warnings, said, warn, say: (line) => void said.push(line) };
}

/** Gives the plain `features`, their exact `values`, the `rejected` faults, and the `warnings` by code. */
export function read(path, { chunkSize, ...options } = {}) {
  const notes = notebook();
  return withInput({ path, ...options }, notes, async (input) => {
    const [features, values, rejected] = [[], [], []];
    for await (const { batch, ledger, locate } of input.decoded({ chunkSize })) {
      toFeatures(batch).forEach((feature, row) => {
        if (ledger.rejected.has(row)) rejected.push({ ...ledger.rejected.get(row), ...locate(row) });
        else if (!ledger.filtered.has(row)) {
          features.push(feature);
          values.push([...batch.records.properties(row).values()]);
        }
      });
      for (const { code, message } of ledger.warnings.values()) notes.warn(code, message);
    }
    const geometries = features.map(({ geometry }) => geometry);
    return { ...notes, layer: input.layer, sample: await input.sample(), features, geometries, values, rejected };
  });
}

export const feature = (geometry, properties = { n: 1 }) => ({ type: "Feature", properties, geometry });

/** Writes plain features in batches of `batchSize`, and gives the `path` and the `warnings` by code. */
export async function write(features, { path = join(folder(), "out.shp"), layer, batchSize = 1000, ...options } = {}) {
  const notes = notebook();
  const whole = { name: "out", fields: [], openFields: true, changed: UNCHANGED, ...layer };
  const planned = await planOutput({ path, format: "shapefile", ...options }, whole, [], notes);
  const encode = await planned.writer.encoder(planned.encoderParams);
  const output = await OpenOutput.begin(planned);
  try {
    const ledger = new Ledger();
    for (let first = 0; first < features.length; first += batchSize) {
      await output.add(encode(fromFeatures(features.slice(first, first + batchSize)), ledger));
    }
    await output.finish();
    await output.publish();
    for (const { code, message } of ledger.warnings.values()) notes.warn(code, message);
  } finally {
    await output.close();
  }
  return { ...notes, path };
}
