// Text, whole and damaged, must be read and written the same with the kernel as without it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { createDecoder } from "../../readers/geojson/decoder.js";
import { extentOf } from "../../src/features/geometries.js";
import { Ledger } from "../../src/features/ledger.js";
import { Rows } from "../../src/formats/csv/rows.js";
import { COLUMNS } from "../../src/formats/geojson/columns.js";
import { loadKernel } from "../../src/kernel/kernel.js";
import { MOST_VERTICES, TEXT_BYTES } from "../../src/kernel/layout.js";
import { anyFeatures, featureText, LAYOUTS } from "../formats/geojson/support.js";
import { folder } from "../support/cli.js";
import { fuzz } from "../support/fuzz.js";
import { convert } from "../support/run.js";
import { withoutKernel } from "./support.js";

async function bothWays(work) {
  const attempt = async () => {
    try {
      return await work();
    } catch (error) {
      return { fault: { ...(error.fault ?? (await Promise.reject(error))), file: undefined } };
    }
  };
  const result = await attempt();
  expect(result).toEqual(await withoutKernel(attempt));
  return result;
}

/** Converts with a stage that moves each point the same with or without a kernel. */
function converted(name, text, { input = {}, output = {}, ...job } = {}) {
  const dir = folder({ [name]: text });
  const [path, into] = [join(dir, name), join(dir, `out-${name}`)];
  const stages = [{ affine: { translation: [0.123456, -1000], to: "EPSG:25832" } }];
  return bothWays(async () => {
    const config = { stages, overwrite: true, onError: "skip", rejects: join(dir, "rejects.ndjson"), ...job };
    const report = await convert({ path, crs: "EPSG:25832", ...input }, { path: into, ...output }, config);
    return { text: readFileSync(into, "latin1"), counts: report.counts, warnings: report.warnings };
  });
}

const edits = (pieces) =>
  fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(2), fc.constantFrom(...pieces)), { maxLength: 2 });
const damaged = (text, changes) =>
  changes.reduce(
    (all, [at, cut, piece]) => all.slice(0, at % all.length) + piece + all.slice((at % all.length) + cut),
    text,
  );

function decoded(text) {
  const ledger = new Ledger();
  const decode = createDecoder({ isSequence: true, crs: null, isCrsInherited: true });
  const { geometries, records } = decode({ bytes: [Buffer.from(text)], meta: { endsFile: false } }, ledger);
  const table = records.table.subarray(0, COLUMNS * geometries.count);
  const zStarts = geometries.z && [...geometries.z].map((z, vertex) => (Number.isNaN(z) ? 0 : records.zStarts[vertex]));
  return { geometries, table, zStarts, lineBreaks: records.lineBreaks, ledger };
}

test("GeoJSON is decoded the same", () => {
  const pieces = [...'[]{},:"\\ \n\t\x01-.e07', "", "\\u00e", "null", "NaN", '"id":1,', "[]", '"type":"Feature",'];
  const layout = fc.constantFrom(LAYOUTS.lines, LAYOUTS.sequence, LAYOUTS.concatenated);
  return fuzz([anyFeatures, layout, edits(pieces)], async (features, write, changes) => {
    const { ledger } = await bothWays(() => decoded(damaged(`${write(features)} `, changes)));
    return ledger?.rejected.size === 0 ? "accepted" : "refused";
  });
});

test("a feature is decoded the same with any one slip, anywhere", async () => {
  const polygons = '{"type":"MultiPolygon","coordinates":[[[[1.5,-2,3],[4,0]],[[6,7]]]]}';
  const feature = featureText(polygons, '{"a":"\\u00e4\\n","b":[-1.5e3,{},true]}', ',"id":7');
  const pieces = [" ", "\n", "0", ",", "]", '"geometry":null,', '"properties":{},'];
  const slips = [...feature].flatMap((_, at) => [[at, 1, ""], ...pieces.map((piece) => [at, 0, piece])]);
  const outcome = (slip) => {
    const { ledger, ...rest } = decoded(`${damaged(feature, [slip])}\n`);
    return JSON.stringify([rest, [...ledger.rejected]]);
  };
  expect(await bothWays(() => slips.map(outcome))).toHaveLength(slips.length);
});

const cell = fc.constantFrom(
  ...["", "7", "-0", "-12.50", "3,5", "-3,5", "5432109.876543219", "1e3", "1.", " 4.25", "4.25 ", "ü", "a b", "=1+1"],
  ...['"a,b;c"', '"say ""so"""', '"two\nlines"', '""', '"-1"', '"=1"', '"8.5"', "-", "@a", "+1", "x".repeat(40)],
);
const delimiter = fc.constantFrom(",", ";", "\t", " ", "|");
const lineEnd = fc.constantFrom("\n", "\r\n", "\r");

test("the rows of a CSV are found the same", () => {
  const rows = fc.array(fc.array(cell, { maxLength: 5 }), { minLength: 1, maxLength: 8 });
  return fuzz([rows, delimiter, lineEnd, edits([...'"""" \t\r\n,'])], async (cells, between, end, changes) => {
    const bytes = Buffer.from(damaged(`${cells.map((row) => row.join(between)).join(end)} `, changes) + end);
    const { fault } = await bothWays(() => {
      const found = new Rows(between.charCodeAt(0)).scan(bytes);
      const { count, lineBreaks, emptyRows } = found;
      const bounds = found.bounds.subarray(0, found.firstCells[count]);
      const [firstCells, lines] = [found.firstCells.subarray(0, count + 1), found.lines.subarray(0, count)];
      return { bounds, firstCells, lines, lineBreaks, emptyRows, fault: found.fault };
    });
    return fault ? "refused" : "accepted";
  });
});

test("a CSV is written the same", () => {
  const number = fc.integer({ min: -1e9, max: 1e9 }).map((n) => String(n / 1000));
  const ordinate = fc.oneof({ weight: 12, arbitrary: number }, cell);
  const rows = fc.array(fc.tuple(cell, ordinate, ordinate, ordinate, cell), { minLength: 1, maxLength: 8 });
  const check = async (cells, axes, between, end, precision) => {
    const text = [["name", ...axes, "note"], ...cells].map((row) => row.join(between) + end).join("");
    const options = { input: { delimiter: between, decimal: "." }, output: { precision } };
    return (await converted("in.csv", text, options)).counts?.rejected === 0 ? "accepted" : "refused";
  };
  // Fewer runs than usual, since each writes files.
  return fuzz(
    [rows, fc.constantFrom("xyz", "yxz", "xzy"), delimiter, lineEnd, fc.option(fc.nat(10), { nil: undefined })],
    check,
    { numRuns: Math.ceil(Number(process.env.FUZZ_RUNS ?? 300) / 4) },
  );
});

const positions = (count) => Array.from({ length: count }, (_, k) => `[${500000 + k / 8},${5500000.5 - k}]`).join();
const lineFeature = (count) => featureText(`{"type":"LineString","coordinates":[${positions(count)}]}`);

test("GeoJSON is the same across the ends of the kernel's buffers, and mostly goes through it", async () => {
  const long = [MOST_VERTICES - 1, 2, MOST_VERTICES, MOST_VERTICES + 1, TEXT_BYTES / 20].map(lineFeature);
  const features = [...long, ...Array.from({ length: 2100 }, () => lineFeature(2))];
  const read = vi.spyOn(loadKernel().run, "readFeatures");
  const text = `{"type":"FeatureCollection","features":[${features.join()}]}`;
  const { counts } = await converted("in.geojson", text, { chunkSize: 4 * TEXT_BYTES });
  expect([counts.written, read.mock.calls.length > 0, read.mock.calls.length < 200]).toEqual([2105, true, true]);
});

test("a feature is decoded the same wherever the kernel's text ends in it", async () => {
  const feature = featureText('{"type":"LineString","coordinates":[[12.5,-3,40],[1,2]]}', '{"a":"\\"b","c":true}');
  const filler = featureText("null", `{"a":"${"a".repeat(TEXT_BYTES - 200)}"}`);
  const expected = decoded(feature).geometries;
  for (let cut = 60; cut <= feature.length; cut++) {
    const { xy, z } = decoded(filler.padEnd(TEXT_BYTES - cut) + feature).geometries;
    expect([xy, z]).toEqual([expected.xy, expected.z]);
  }
});

test("a CSV is the same across the ends of the kernel's buffers, and mostly goes through it", async () => {
  const rows = Array.from(
    { length: 9000 },
    (_, k) => `${k},${500000 + k / 8},${5500000.5 - k},${"n".repeat(k % 499)}\r\n`,
  );
  const [scan, splice] = ["scanRows", "spliceRows"].map((name) => vi.spyOn(loadKernel().run, name));
  const { counts } = await converted("in.csv", `id,x,y,note\r\n${rows.join("")}`, { chunkSize: 4 * TEXT_BYTES });
  expect(counts.written).toBe(9000);
  for (const { mock } of [scan, splice]) expect(mock.calls.length).toSatisfy((calls) => calls > 0 && calls < 200);
});

test("an extent is the same", async () => {
  const xy = Float64Array.from(fc.sample(fc.noBias(fc.integer()), 10_000)).fill(NaN, 700, 704);
  for (const [start, end] of fc.sample(fc.tuple(fc.nat(2500), fc.integer({ min: 2500, max: 5000 })), 30)) {
    await bothWays(() => extentOf(xy, start, end));
  }
});
