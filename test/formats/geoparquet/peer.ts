// hyparquet is the peer here: it writes what we read, and reads what we write.
import { readFileSync } from "node:fs";
import { parquetMetadata, parquetReadObjects } from "hyparquet";
import { parquetWriteBuffer } from "hyparquet-writer";

function point(x, y) {
  const bytes = Buffer.from("0101000000".padEnd(42, "0"), "hex");
  bytes.writeDoubleLE(x, 5);
  bytes.writeDoubleLE(y, 13);
  return bytes;
}

export const leaf = (name, type, more = {}) => ({ name, type, repetition_type: "OPTIONAL", ...more });
export const group = (name, count, more = {}) => ({ name, repetition_type: "OPTIONAL", num_children: count, ...more });
export const TEXT = { converted_type: "UTF8" };
export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
export const points = (name, count) => ({
  schema: [leaf(name, "BYTE_ARRAY")],
  data: times(count, (i) => point(9, 50 + i / count)),
});

export function bytesOf(columns, entries = { geometry: {} }, options = {}) {
  const described = Object.entries(entries ?? {}).map(([name, entry]) => [name, { encoding: "WKB", ...entry }]);
  const geo = { version: "1.1.0", primary_column: "geometry", columns: Object.fromEntries(described) };
  return Buffer.from(
    parquetWriteBuffer({
      schema: [{ name: "root", num_children: columns.length }, ...columns.flatMap(({ schema }) => schema)],
      columnData: columns.map(({ schema, data, encoding }) => ({ name: schema[0].name, data, encoding })),
      kvMetadata: entries ? [{ key: "geo", value: JSON.stringify(geo) }] : [],
      ...options,
    }),
  );
}

/** Times are left as the numbers that are stored. */
export async function peerRead(path) {
  const file = new Uint8Array(readFileSync(path)).buffer;
  const same = (value) => value;
  const parsers = { timestampFromMicroseconds: same, timestampFromNanoseconds: same, dateFromDays: same };
  const metadata = parquetMetadata(file, { parsers });
  const geo = JSON.parse(metadata.key_value_metadata?.find(({ key }) => key === "geo")?.value ?? "null");
  return { metadata, geo, rows: await parquetReadObjects({ file, parsers }) };
}
