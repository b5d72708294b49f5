import fc from "fast-check";
import { expect, test } from "vitest";
import { formatDms, parseDms } from "../../src/geodesy/dms.js";

const ANGLE = 7 + 15 / 60 + 30.5 / 3600;

test.each([
  `7°15'30.5"`,
  `7° 15' 30.5" E`,
  `E 007°15'30.5"`,
  "7°15′30,5″ O",
  "7º15’30.5”n",
  "7°15'30.5''",
  "7°15´30.5´´ Ost",
  `7°15'30".5 N`,
  `+7d15'30.5"`,
  "7d15m30.5s",
  "7d 15m 30.5s N",
  "7 deg 15 min 30.5 sec north",
  "7:15:30.5",
  "7-15-30.5E",
  " 7 15 30,5 ",
  "0071530.5E",
  "N071530.5",
])("reads %s", (text) => expect(parseDms(text)).toBeCloseTo(ANGLE, 13));

test.each([`-7°15'30.5"`, "−7 15 30.5", `7°15'30.5"S`, "W7:15:30.5", "7 15 30.5 s", "7d15m30.5sS", "7 15 30,5 Süd"])(
  "reads %s as negative",
  (text) => expect(parseDms(text)).toBeCloseTo(-ANGLE, 13),
);

test.each([
  ["51.5", 51.5],
  ["51,5° N", 51.5],
  ["7°15.6'W", -7.26],
  ["7.25E", 7.25],
  ["-0°30'", -0.5],
  ["0 -30", -0.5],
  ["90°S", -90],
])("reads the shorter form %s", (text, degrees) => expect(parseDms(text)).toBeCloseTo(degrees, 13));

test.each([
  "",
  "N",
  "north pole",
  "7°60'",
  `7°15'60"`,
  "7.5°15'",
  `7°15.5'30"`,
  "-7°15'W",
  "N7°15'E",
  "91°N",
  "400",
  "5700000",
  "1e5",
  "7 15 30 12",
  "7°-15'",
  "7 -15",
  "15'",
  "51.5 7.25",
  "51.5,7.25",
  "51.30.15",
  "7°15'X",
])("refuses %j", (text) => expect(parseDms(text)).toBeNaN());

test("refuses the other axis's letter, so that swapped columns are noticed", () => {
  expect(parseDms("7°15'E", "latitude")).toBeNaN();
  expect(parseDms("7°15'N", "longitude")).toBeNaN();
  expect(parseDms("7°15'O", "longitude")).toBe(7.25);
});

test("writes padded minutes and seconds, and carries a rounded 60", () => {
  expect(formatDms(-(7 + 5 / 60 + 3.25 / 3600), "longitude", 2)).toBe(`7°05'03.25"W`);
  expect(formatDms(51.99999999, "latitude", 3)).toBe(`52°00'00.000"N`);
  expect(formatDms(-1e-12, "latitude", 0)).toBe(`0°00'00"N`);
});

test("writes nothing that is no angle", () => {
  expect(() => formatDms(NaN, "longitude")).toThrow(RangeError);
  expect(() => formatDms(91, "latitude")).toThrow("91 is not a latitude");
  expect(() => formatDms(1, "latitude", 2.5)).toThrow("0 to 9 decimals");
});

test("reads back what it writes, to half the last digit", () => {
  fc.assert(
    fc.property(
      fc.double({ min: -180, max: 180, noNaN: true }),
      fc.integer({ min: 0, max: 8 }),
      (degrees, decimals) => {
        const back = parseDms(formatDms(degrees, "longitude", decimals), "longitude");
        expect(Math.abs(back - degrees) * 3600 * 10 ** decimals).toBeLessThan(0.52);
      },
    ),
  );
});
