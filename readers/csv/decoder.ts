import { isUtf8 } from "node:buffer";
import { createBatch, type Batch } from "../../src/features/batch.js";
import { TYPE_EXAMPLES, castValue } from "../../src/features/cast.js";
import type { Problem } from "../../src/features/errors.js";
import { NULL_GEOMETRY, POINT } from "../../src/features/geometries.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { Ledger } from "../../src/features/ledger.js";
import { asBuffer, type Chunk } from "../../src/io/buffers.js";
import { QUOTE, hasGeometry, type Layout, type Role } from "../../src/formats/csv/layout.js";
import { CsvRecords } from "../../src/formats/csv/records.js";
import { Rows } from "../../src/formats/csv/rows.js";
import { isFilled } from "../../src/formats/csv/spelling.js";
import { parseNumber } from "../../src/formats/numbers.js";
import { readWkt } from "../../src/formats/wkt-geometry.js";
import { readOrdinate } from "./coordinates.js";
import { MISALIGNED, NOT_UTF8, badCoordinate, quoted, rowFault, truncated, wrongLength } from "./faults.js";
import { SRID_PREFIX, addSpelled, isCutWkb, mixedCrs } from "./geometry-cells.js";
import { applyHemisphere } from "./hemispheres.js";
import { referenceAdder, type AddReference } from "./references.js";
import type { ChunkMeta } from "./splitter.js";
import { checkZones } from "./stated-zones.js";
import { rejectSwallowedRows } from "./stray-quotes.js";

export class CsvDecoder {
  private readonly rows: Rows;
  private readonly records: CsvRecords;
  private readonly builder = new GeometryBuilder();
  private readonly decimalMark: number;
  private readonly typedColumns: number[];
  private readonly hasStatements: boolean;
  private readonly addReference: AddReference | undefined;

  constructor(private readonly layout: Layout) {
    const { delimiter, decimal } = layout.dialect;
    const { x = -1, y = -1 } = layout.roles;
    this.decimalMark = decimal.charCodeAt(0);
    // Outside of quotes, a comma that is the delimiter marks no decimals.
    const decimalMark = this.decimalMark === delimiter ? -1 : this.decimalMark;
    this.rows = new Rows(delimiter, !hasGeometry(layout.roles), { x, y, decimalMark }).alignTo(
      layout.aligned,
      !layout.header,
    );
    this.records = new CsvRecords(this.rows, layout);
    const { references } = layout;
    this.addReference = references && referenceAdder(references, layout.columns[references.column].name);
    this.hasStatements = !!(layout.hemispheres ?? layout.zoneChecks);
    this.typedColumns = [...this.records.attributes.values()].filter(
      (column) => layout.columns[column].type !== "string",
    );
  }

  decode({ bytes: [chunk], meta }: Chunk<ChunkMeta>, ledger: Ledger): Batch {
    const { rows, builder, layout } = this;
    const bytes = asBuffer(chunk);
    const { count, fault, emptyRows } = rows.scan(bytes);
    if (fault) throw rowFault(fault);
    const isText = isUtf8(bytes);
    const last = count - 1;
    if (meta.unterminated && count > 0 && rows.end(last) === bytes.length - 1 && this.isCutShort(last)) {
      throw truncated(rows.lines[last]);
    }
    if (emptyRows > 0) ledger.warn("empty-rows", "Rows with nothing but delimiters were left out.", emptyRows);
    rejectSwallowedRows(rows, layout, ledger);
    for (const row of rows.misaligned) ledger.reject(row, MISALIGNED);
    builder.reset();
    const needsChecks = !isText || this.typedColumns.length > 0;
    const { x, y = 0, z, m, wkt } = layout.roles;
    const width = layout.columns.length;
    const takesRuns = !needsChecks && !this.hasStatements && x !== undefined && z === undefined && m === undefined;
    for (let row = 0; row < count; row++) {
      if (takesRuns) row = this.addParsedPoints(row);
      if (row === count) break;
      let problem = needsChecks || rows.width(row) !== width ? this.checkRow(row, isText) : undefined;
      if (!problem && x !== undefined) problem = this.addPoint(row, x, y, ledger);
      else if (!problem && wkt !== undefined) problem = this.addWhole(row, wkt, ledger);
      else if (!problem && layout.references)
        problem = this.addReference?.(rows.text(row, layout.references.column).trim(), builder, ledger);
      if (problem) ledger.reject(row, problem);
      if (builder.featureCount === row) builder.endFeature(NULL_GEOMETRY);
    }
    return createBatch(builder.finish(), this.records);
  }

  /** Adds the rows from `first` on that need no more than the kernel has done, and gives the one that does. */
  private addParsedPoints(first: number): number {
    const end = this.rows.endOfParsed(first, this.layout.columns.length);
    if (end > first) this.builder.addSimple(POINT, this.rows.points.subarray(2 * first, 2 * end));
    return end;
  }

  /** Whether a last row without a line break lacks cells, or ends inside a character or a geometry. */
  private isCutShort(row: number): boolean {
    const { rows, layout } = this;
    const width = rows.width(row);
    if (width < (layout.header ? layout.columns.length : layout.leastCells) || rows.bytes[rows.end(row) - 1] >= 0xc2)
      return true;
    const last = rows.text(row, width - 1);
    if (layout.roles.wkt !== width - 1) return false;
    if (!layout.spelling) return last.includes("(") && !last.endsWith(")");
    return layout.spelling.kind === "wkb" && isCutWkb(last);
  }

  private checkRow(row: number, isText: boolean): Problem | undefined {
    const { rows, layout } = this;
    if (!isText && !isUtf8(rows.bytes.subarray(rows.start(row), rows.end(row)))) return NOT_UTF8;
    const width = rows.width(row);
    if (width < layout.leastCells || width > layout.mostCells) return wrongLength(width, layout);
    for (let column = layout.columns.length; column < width; column++) {
      if (rows.text(row, column) !== "") return wrongLength(width, layout);
    }
    for (const column of this.typedColumns) {
      const { name, type } = layout.columns[column];
      const text = rows.text(row, column);
      if (castValue(text, type, layout.dialect.decimal) !== undefined) continue;
      return {
        code: "bad-value",
        reason: `${quoted(text)} in column ${quoted(name)} is not ${TYPE_EXAMPLES[type]}.`,
        remedy: 'Mend the cell, or declare the column as "string" in `types` or the .csvt.',
      };
    }
    return undefined;
  }

  private addPoint(row: number, xColumn: number, yColumn: number, ledger: Ledger): Problem | undefined {
    const { builder } = this;
    // Kept in the array, since a variable that may also hold a call's result would be allocated for each row.
    const { points } = this.rows;
    const at = 2 * row;
    if (Number.isNaN(points[at])) points[at] = this.ordinate(row, xColumn, "x");
    if (Number.isNaN(points[at + 1])) points[at + 1] = this.ordinate(row, yColumn, "y");
    if (!Number.isFinite(points[at])) return this.missingPoint(row, "x", ledger);
    if (!Number.isFinite(points[at + 1])) return this.missingPoint(row, "y", ledger);
    const contradiction = this.hasStatements ? this.applyStatements(row, ledger) : undefined;
    if (contradiction) return contradiction;
    builder.vertex(points[at], points[at + 1]);
    const { z, m } = this.layout.roles;
    if (z !== undefined || m !== undefined) {
      const problem = this.addFurtherOrdinate(row, "z") ?? this.addFurtherOrdinate(row, "m");
      if (problem) {
        builder.discardOpenFeature();
        return problem;
      }
    }
    builder.endPoint();
    builder.endFeature(POINT);
    return undefined;
  }

  /** Heeds the hemispheres and the zone that are stated beside a point. */
  private applyStatements(row: number, ledger: Ledger): Problem | undefined {
    const { rows, layout } = this;
    return (
      applyHemisphere(rows, row, "x", layout, ledger) ??
      applyHemisphere(rows, row, "y", layout, ledger) ??
      checkZones(rows, row, layout, rows.points[2 * row + 1], ledger)
    );
  }

  private addFurtherOrdinate(row: number, role: "z" | "m"): Problem | undefined {
    const column = this.layout.roles[role];
    if (column === undefined || column >= this.rows.width(row)) return undefined;
    const value = this.ordinate(row, column, role);
    if (!Number.isFinite(value)) return this.isEmpty(row, role) ? undefined : this.badCoordinate(row, role);
    if (role === "z") this.builder.setZ(this.builder.vertexCount - 1, value);
    else this.builder.setM(this.builder.vertexCount - 1, value);
    return undefined;
  }

  private ordinate(row: number, column: number, role: Role): number {
    const { bytes, bounds, firstCells } = this.rows;
    const cell = firstCells[row] + column;
    let start = bounds[cell];
    let end = bounds[cell + 1] - 1;
    if (bytes[start] <= QUOTE) {
      start = this.rows.trimmedStart(cell);
      end = this.rows.trimmedEnd(cell, start);
      if (bytes[start] === QUOTE && bytes[end - 1] === QUOTE) [start, end] = [start + 1, end - 1];
    }
    const value = parseNumber(bytes, start, end, this.decimalMark);
    return Number.isNaN(value) ? readOrdinate(this.rows.text(row, column), role, this.layout) : value;
  }

  private missingPoint(row: number, role: Role, ledger: Ledger): Problem | undefined {
    if (!this.isEmpty(row, "x") || !this.isEmpty(row, "y")) return this.badCoordinate(row, role);
    if (!this.isEmpty(row, "z") || !this.isEmpty(row, "m")) {
      ledger.warn("lone-ordinate", "Rows with a Z or M but no x and y have no geometry, so that value was not read.");
    }
    return undefined;
  }

  private isEmpty(row: number, role: Role): boolean {
    const column = this.layout.roles[role];
    return column === undefined || !isFilled(this.rows.text(row, column).trim());
  }

  private badCoordinate(row: number, role: Role): Problem {
    const column = this.layout.roles[role] ?? 0;
    return badCoordinate(
      this.isEmpty(row, role) ? "" : this.rows.text(row, column),
      role,
      this.layout.columns[column].name,
    );
  }

  private addWhole(row: number, column: number, ledger: Ledger): Problem | undefined {
    const contradiction = this.hasStatements && checkZones(this.rows, row, this.layout, NaN, ledger);
    if (contradiction) return contradiction;
    if (!this.layout.spelling) return this.addWkt(row, column);
    const text = this.rows.text(row, column).trim();
    return isFilled(text) ? addSpelled(text, this.layout, this.builder, ledger) : undefined;
  }

  private addWkt(row: number, column: number): Problem | undefined {
    const { rows, layout } = this;
    const { bytes } = rows;
    const cell = rows.firstCells[row] + column;
    let start = rows.trimmedStart(cell);
    let end = rows.trimmedEnd(cell, start);
    if (bytes[start] === QUOTE && bytes[end - 1] === QUOTE) [start, end] = [start + 1, end - 1];
    if (start >= end) return undefined;
    const srid = (bytes[start] | 0x20) === 0x73 && SRID_PREFIX.exec(bytes.toString("latin1", start, start + 20))?.[0];
    if (srid && srid.toUpperCase() !== layout.srid) return mixedCrs(srid);
    const reason = readWkt(bytes, srid ? start + srid.length : start, end, this.builder);
    if (reason === undefined || this.isEmpty(row, "wkt")) return undefined;
    return {
      code: "bad-wkt",
      reason: `Column ${quoted(layout.columns[column].name)} is not well-known text that can be read: ${reason}.`,
      remedy: "Mend the geometry, or name the right column with --wkt.",
    };
  }
}
