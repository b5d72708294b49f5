// Reads the numbers of pos, posList, coordinates and coord, and where each of them stands.
import type { Problem } from "../../src/features/errors.js";
import { grown } from "../../src/features/geometry-builder.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { Numbers } from "../../src/formats/gml/records.js";
import type { Axes } from "../../src/formats/gml/srs-name.js";
import { EXACT_DIGITS, parseNumber, POWERS_OF_TEN } from "../../src/formats/numbers.js";
import { CDATA, END } from "../../src/formats/xml/scanner.js";
import type { Walker } from "./walker.js";

const [SPACE, COMMA, POINT, AMPERSAND, SEMICOLON, ZERO, NINE] = Buffer.from(" ,.&;09");
const BLANK_REFERENCE = /^&#(x0*(9|a|d|20)|0*(9|10|13|32));$/i;
/** A list read with the wrong dimension mixes eastings with northings, so that its steps are this much longer. */
const CLEAR_EVIDENCE = 1000;

export function badPositions(reason: string): Problem {
  return { code: "bad-geometry", reason, remedy: "Mend the feature, or export the file again." };
}

export class PositionReader {
  values = new Float64Array(1024);
  /** The start and the end of each number. */
  spans = new Uint32Array(2048);
  count = 0;
  private isNumeric = true;
  /** For <coordinates>: the marks within and between tuples, and the size of the tuples; -1 if it varies. */
  private withinMark = -1;
  private betweenMark = -1;
  private tupleSize = 0;

  constructor(
    private readonly walker: Walker,
    /** What the system or the kind of document suggests. */
    private readonly usualDimension: number,
  ) {}

  /** Reads the element that has just been opened, up to its end. */
  read(ledger: Ledger): Numbers | Problem {
    const { walker } = this;
    const { scanner, scope } = walker;
    const { local } = scanner.name;
    const first = this.count;
    const isTuples = local === "coordinates";
    const decimalMark = isTuples ? this.mark("decimal", POINT) : POINT;
    this.withinMark = isTuples ? this.mark("cs", COMMA) : -1;
    this.betweenMark = isTuples ? this.mark("ts", SPACE) : -1;
    this.isNumeric = true;
    for (let token, outside = scanner.depth - 1; scanner.depth > outside && (token = scanner.next()) !== END;) {
      this.readText(scanner.textStart, scanner.start, decimalMark);
      if (token === CDATA) this.readText(scanner.start + "<![CDATA[".length, scanner.end - "]]>".length, decimalMark);
    }
    walker.close();
    const count = this.count - first;
    if (!this.isNumeric) return badPositions(`A <${local}> holds something that is no number.`);
    if (isTuples) this.measureTuples(first);
    if (isTuples && this.tupleSize < 0) return badPositions("The tuples of a <coordinates> differ in length.");
    let dimension = scope.dimension;
    if (isTuples && (this.tupleSize === 2 || this.tupleSize === 3)) dimension = this.tupleSize;
    else if (local !== "posList" && count <= 3) dimension = count || 2;
    else dimension ||= this.dimensionOf(first, scope.likelyDimension || this.usualDimension, ledger);
    if (dimension >= 2 && Number.isInteger(dimension) && count % dimension === 0)
      return { first, count, dimension, decimalMark };
    return badPositions(
      `A <${local}> has ${count} numbers, which are not positions of ${Math.max(2, dimension)} each.`,
    );
  }

  /** The easting of the position whose first number is `index`, as the system itself counts it. */
  x(index: number, { isNorthFirst, zonePrefix, hasPrefix }: Axes): number {
    const x = this.values[isNorthFirst ? index + 1 : index];
    if (zonePrefix === 0) return x;
    if (hasPrefix) return x < 1e6 ? x + zonePrefix : x;
    return x > zonePrefix && x < zonePrefix + 1e6 ? x - zonePrefix : x;
  }

  y(index: number, { isNorthFirst }: Axes): number {
    return this.values[isNorthFirst ? index : index + 1];
  }

  private mark(attribute: string, usual: number): number {
    const text = this.walker.scanner.attribute(attribute)?.trim();
    return text === undefined ? usual : text.charCodeAt(0) || SPACE;
  }

  private readText(start: number, end: number, decimalMark: number): void {
    const { bytes } = this.walker.scanner;
    const { withinMark, betweenMark } = this;
    for (let at = start; at < end; at++) {
      let byte = bytes[at];
      if (byte <= SPACE || byte === withinMark || byte === betweenMark) continue;
      if (byte === AMPERSAND) {
        const last = at + bytes.subarray(at, Math.min(end, at + 12)).indexOf(SEMICOLON);
        if (BLANK_REFERENCE.test(bytes.toString("latin1", at, last + 1))) at = last;
        else this.isNumeric = false;
        continue;
      }
      // Plain decimals are read in the same pass that finds their end.
      const from = at;
      let digits = 0;
      let mark = -1;
      for (; at < end; byte = bytes[++at]) {
        if (byte >= ZERO && byte <= NINE) digits = digits * 10 + (byte - ZERO);
        else if (byte === decimalMark && mark < 0 && at > from) mark = at;
        else break;
      }
      const plainEnd = at;
      while (at < end && byte > SPACE && byte !== withinMark && byte !== betweenMark && byte !== AMPERSAND)
        byte = bytes[++at];
      const index = this.count++;
      if (index === this.values.length) [this.values, this.spans] = [grown(this.values, 0), grown(this.spans, 0)];
      if (at === plainEnd && at - from <= EXACT_DIGITS)
        this.values[index] = mark < 0 ? digits : digits / POWERS_OF_TEN[at - mark - 1];
      else if (!Number.isFinite((this.values[index] = parseNumber(bytes, from, at, decimalMark))))
        this.isNumeric = false;
      this.spans[2 * index] = from;
      this.spans[2 * index + 1] = at--;
    }
  }

  private measureTuples(first: number): void {
    const { bytes } = this.walker.scanner;
    const isBlankWithin = this.withinMark === SPACE;
    const mark = isBlankWithin ? this.betweenMark : this.withinMark;
    this.tupleSize = 0;
    for (let index = first, size = 1; index < this.count; index++, size++) {
      if (index + 1 < this.count) {
        let hasMark = false;
        for (let at = this.spans[2 * index + 1]; at < this.spans[2 * index + 2]; at++) hasMark ||= bytes[at] === mark;
        if (hasMark !== isBlankWithin) continue;
      }
      this.tupleSize = this.tupleSize === 0 || this.tupleSize === size ? size : -1;
      size = 0;
    }
  }

  /** For a list whose geometry does not state it. Many programs write heights without saying so. */
  private dimensionOf(first: number, expected: number, ledger: Ledger): number {
    const count = this.count - first;
    const other = 5 - expected;
    if (expected > 3 || count % other !== 0 || count === 0) return expected;
    if (count < 2 * expected || count < 2 * other) return count % expected === 0 ? expected : other;
    if (CLEAR_EVIDENCE * this.meanStep(first, other) >= this.meanStep(first, expected)) return expected;
    ledger.warn(
      "dimension-inferred",
      `Lists without srsDimension were read as ${other}D, as only that fits their numbers.`,
    );
    return other;
  }

  private meanStep(first: number, dimension: number): number {
    const { values } = this;
    const end = Math.min(this.count, first + 24);
    let [sum, steps] = [0, 0];
    for (let at = first + dimension; at + 1 < end; at += dimension, steps++)
      sum += Math.abs(values[at] - values[at - dimension]) + Math.abs(values[at + 1] - values[at + 1 - dimension]);
    return sum / steps;
  }
}
