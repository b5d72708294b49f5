import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { DatumflowError } from "../../../src/features/errors.js";
import { BINARY_TYPES } from "../../../src/formats/dxf/tags.js";
import { folder } from "../../support/cli.js";
import { fuzz } from "../../support/fuzz.js";
import { convert } from "../../support/run.js";
import { drawing, sampler } from "./support.js";

const LINES = drawing(sampler(0, 0)).split("\n").slice(0, -1);
const TYPES =
  "ARC ELLIPSE HATCH MPOLYGON MTEXT INSERT BLOCK POLYLINE VERTEX MESH MLINE IMAGE HELIX LEADER MULTILEADER ARC_DIMENSION VIEWPORT GEODATA LAYOUT ENDSEC EOF";
const VALUES = [
  "",
  "0",
  "-1",
  "1",
  "2",
  "16",
  "64",
  "1e308",
  "1e-320",
  "4294967296",
  "x",
  "tree",
  "*D1",
  ...TYPES.split(" "),
];
const CODES = [0, 2, 10, 11, 12, 20, 30, 38, 40, 42, 50, 70, 71, 72, 91, 92, 93, 101, 210, 220, 300, 302, 310, 1011];

function binaryOf(lines) {
  const parts = [Buffer.from("AutoCAD Binary DXF\r\n\x1a\0", "latin1")];
  for (let i = 0; i < lines.length; i += 2) {
    const [code, type] = [Number(lines[i]), BINARY_TYPES[Number(lines[i])]];
    const value =
      type === "text" ? Buffer.from(`${lines[i + 1]}\0`, "latin1") : Buffer.alloc(type === "real" ? 8 : type);
    if (type === "real") value.writeDoubleLE(Number(lines[i + 1]));
    else if (type !== "text") value.writeIntLE(Number(lines[i + 1]), 0, type);
    parts.push(Buffer.of(code & 0xff, code >> 8), value);
  }
  return Buffer.concat(parts);
}

/** What is accepted must hold only finite numbers. */
async function outcome(dir, bytes, asDocument) {
  const [input, output] = [join(dir, "in.dxf"), join(dir, asDocument ? "out.dxf" : "out.ndjson")];
  writeFileSync(input, bytes);
  try {
    await convert(input, output, {
      stages: [
        {
          affine: {
            matrix: [
              [0.6, -0.8],
              [0.8, 0.6],
            ],
            translation: [10, 20],
          },
        },
      ],
      overwrite: true,
    });
  } catch (error) {
    if (!(error instanceof DatumflowError) || error.code === "internal") throw error;
    return "refused";
  }
  expect(readFileSync(output, "latin1")).not.toMatch(/NaN|Infinity/);
  return "accepted";
}

const tag = fc.nat(LINES.length / 2 - 1).map((index) => 2 * index);
const edit = fc.oneof(
  fc.tuple(tag, fc.constantFrom(...VALUES)).map(
    ([at, value]) =>
      (lines) =>
        lines.splice(at + 1, 1, value),
  ),
  fc.tuple(tag, fc.constantFrom(...CODES), fc.constantFrom(...VALUES)).map(
    ([at, code, value]) =>
      (lines) =>
        lines.splice(at, 0, code, value),
  ),
  fc.tuple(tag, fc.constantFrom(...TYPES.split(" "))).map(([at, type]) => (lines) => {
    const start = lines.findLastIndex((line, index) => index <= at && index % 2 === 0 && line === "  0");
    lines[start + 1] = type;
  }),
  tag.map((at) => (lines) => lines.splice(at, 2)),
);

test("fuzz: a text drawing with changed tags is converted or refused", async () => {
  const dir = folder();
  await fuzz([fc.array(edit, { minLength: 1, maxLength: 4 }), fc.boolean()], (edits, asDocument) => {
    const lines = [...LINES];
    for (const apply of edits) apply(lines);
    return outcome(dir, Buffer.from(lines.join("\n"), "latin1"), asDocument);
  });
});

test("fuzz: a binary drawing with changed bytes is converted or refused", async () => {
  const [dir, whole] = [folder(), binaryOf(LINES)];
  const change = fc.tuple(fc.nat(whole.length - 1), fc.nat(255));
  await fuzz([fc.array(change, { minLength: 1, maxLength: 3 }), fc.boolean()], (changes, asDocument) => {
    const bytes = Buffer.from(whole);
    for (const [at, value] of changes) bytes[at] = value;
    return outcome(dir, bytes, asDocument);
  });
});
