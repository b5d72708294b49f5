import fc from "fast-check";
import { expect, test } from "vitest";
import { sameCrs } from "../../src/crs/compare.js";
import { toEsriWkt, toWkt1, toWkt2 } from "../../src/crs/format.js";
import { parseCrsText } from "../../src/crs/parse.js";
import { crsByCode } from "../../src/crs/registry/registry.js";
import { UsageError } from "../../src/features/errors.js";
import { fuzz } from "../support/fuzz.js";
import { boundCrs, GK3_PROJJSON, projcs, UTM32_WKT2 } from "./texts.js";

const systems = ["3857", "5555", "27572", "5513", "3375", "4979"].map(crsByCode);
const SEEDS = [
  ...[toEsriWkt, toWkt1, toWkt2].flatMap((write) => systems.map((crs) => write(crs))),
  ...[projcs(), UTM32_WKT2, GK3_PROJJSON, boundCrs("Ours", "Coordinate Frame rotation")],
  "+proj=omerc +lat_0=4 +lonc=102d15'E +alpha=323 +gamma=323.1 +k=0.99984 +ellps=GRS80 +towgs84=1,2,3 +units=ft",
  "Projection LAMBERT\nDatum NAD83\nUnits FEET\nParameters\n40 0 0\n42 0 0 /* 2nd\n-96 30 0\n39 0 0\n6000\n0",
  "Projection UTM\nZone 32\nSpheroid BESSEL\nUnits METERS\nYshift 100\nParameters 6377397 6356079",
  "Projection STATEPLANE\nZone 3326\nDatum NAD27\nUnits FEET",
  `${projcs({ datum: "DHDN/2 (EPSG:6314)" })};-400 -400 1000;0.001;IsHighPrecision`,
  "+proj=lcc +lat_1=49 +lat_2=46 +lat_0=47.5 +a=6377397.155 +rf=299.15 +pm=ferro +axis=wsu +to_meter=2",
];
const PIECES = ["", ...'[ ] ( ) , " { } + = @ 0 -1 90 1e308 1e-320 NaN null __proto__ constructor \t \n é'.split(" ")];

/** A sound definition in which a few tokens are replaced, by odd ones or by others of its own. */
const damaged = fc
  .tuple(
    fc.constantFrom(...SEEDS),
    fc.array(fc.tuple(fc.nat(), fc.oneof(fc.constantFrom(...PIECES), fc.nat())), { maxLength: 3 }),
  )
  .map(([seed, edits]) => {
    const tokens = seed.match(/[\w.-]+|[^]/g);
    for (const [at, piece] of edits)
      tokens[at % tokens.length] = typeof piece === "number" ? tokens[piece % tokens.length] : piece;
    return tokens.join("");
  });

function readOrRefused(text) {
  try {
    return parseCrsText(text);
  } catch (error) {
    expect(error).toBeInstanceOf(UsageError);
    return undefined;
  }
}

test("every definition is read before it is damaged", () => {
  for (const seed of SEEDS) expect(readOrRefused(seed), seed).toBeDefined();
});

test("a damaged definition is refused with our own error, or read as a system that we can write and read again", async () => {
  const check = (text) => {
    const crs = readOrRefused(text);
    if (!crs) return "refused";
    expect(JSON.stringify(crs), "only finite numbers").not.toMatch(/[:,[]null[,}\]]/);
    for (const write of [toEsriWkt, toWkt1]) expect(write(crs)).toMatch(/]$/);
    if (crs.projection && crs.datum.id) expect(sameCrs(parseCrsText(toWkt2(crs)), crs)).toBe(true);
    return "accepted";
  };
  await fuzz([damaged], check);
});

test("long and deep texts end in a refusal", () => {
  const starts = [
    "",
    "Projection UTM\n",
    "A[];",
    "A[",
    'A["',
    "+proj=",
    "+proj=tmerc +ellps=intl +lat_0=",
    "urn:ogc:def:crs:",
    "EPSG",
    '{"a":',
  ];
  const fillers = [" ", "1", '""', "@1", "A[", "[", "1.", "+a ", ",", '{"type":"BoundCRS","source_crs":'];
  for (const start of starts) {
    for (const filler of fillers)
      expect(readOrRefused(`${start}${filler.repeat(99000 / filler.length)}x`)).toBeUndefined();
  }
  const deep = `${'{"type":"BoundCRS","source_crs":'.repeat(2000)}1${"}".repeat(2000)}`;
  expect(() => parseCrsText(deep)).toThrow(/nested deeper/);
});
