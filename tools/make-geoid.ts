// Thins NGA's 15-minute EGM96 grid (egm96_15.gtx in Debian's proj-data) to the bundled one, and prints what that costs.
// Usage: npx tsx tools/make-geoid.ts [/usr/share/proj/egm96_15.gtx]
import { readFileSync, writeFileSync } from "node:fs";
import { DEGREE } from "../src/geodesy/operation.js";
import { EGM96_COLUMNS, EGM96_FILE, EGM96_ROWS, openCoarseEgm96 } from "../src/ground/egm96.js";
import { packagePath } from "../src/package-root.js";

const HEADER_BYTES = 40;
const gtx = readFileSync(process.argv[2] ?? "/usr/share/proj/egm96_15.gtx");
const [south, west, step] = [0, 8, 16].map((offset) => gtx.readDoubleBE(offset));
const [rows, columns] = [32, 36].map((offset) => gtx.readInt32BE(offset));
if (south !== -90 || west !== -180 || rows !== 2 * EGM96_ROWS - 1 || columns !== 2 * EGM96_COLUMNS) {
  throw new Error("Expected a worldwide 15-minute grid that starts at 90° S, 180° W.");
}
const source = (row: number, column: number) => gtx.readFloatBE(HEADER_BYTES + 4 * (row * columns + column));

const coarse = Buffer.alloc(2 * EGM96_ROWS * EGM96_COLUMNS);
for (let row = 0; row < EGM96_ROWS; row++) {
  for (let column = 0; column < EGM96_COLUMNS; column++) {
    coarse.writeInt16LE(Math.round(100 * source(2 * row, 2 * column)), 2 * (row * EGM96_COLUMNS + column));
  }
}
writeFileSync(packagePath(EGM96_FILE), coarse);

const heightAt = openCoarseEgm96();
let [worst, squares] = [0, 0];
for (let row = 0; row < rows; row++) {
  for (let column = 0; column < columns; column++) {
    const error = heightAt((west + column * step) * DEGREE, (south + row * step) * DEGREE) - source(row, column);
    worst = Math.max(worst, Math.abs(error));
    squares += error ** 2;
  }
}
const rms = Math.sqrt(squares / (rows * columns));
console.log(`${EGM96_FILE}: ${coarse.length} bytes; error ${rms.toFixed(2)} m RMS, ${worst.toFixed(2)} m at worst`);
