// Angles without a sign, whose hemisphere stands in another column (as in Exif and NMEA) or in the header.
import { DatumflowError, type Problem } from "../../src/features/errors.js";
import type { Ledger } from "../../src/features/ledger.js";
import { hemisphereInName, parseCoordinateName, plainName } from "../../src/formats/csv/coordinate-names.js";
import { roleOf, type Hemisphere, type Hemispheres, type Layout, type Roles } from "../../src/formats/csv/layout.js";
import type { Rows } from "../../src/formats/csv/rows.js";
import { isFilled } from "../../src/formats/csv/spelling.js";
import { countsBackwards } from "../../src/formats/csv/units.js";
import type { ReadContext } from "../../src/formats/reader.js";
import { quoted } from "./faults.js";
import { filledCells, type Table } from "./geometry-columns.js";

type Axis = "x" | "y";

const POSITIVE = { x: /^(e|east(ern)?|ost|oost|est|este|leste)$/i, y: /^(n|north(ern)?|nord|noord|norte)$/i };
const NEGATIVE = { x: /^(w|west(ern)?|oeste|ouest|ovest)$/i, y: /^(s|south(ern)?|süd|sued|sud|sur|sul|zuid)$/i };
const LETTERS_NAME = { x: /^([eo] ?w|w ?[eo]|east west|ost west)$/, y: /^(n ?s|s ?n|north south|nord sued)$/ };
const HEMISPHERE_WORD = /\b(hem|hemi|hemisph\w*|hemisf\w*|halbkugel)\b/;
const ANGLE_WORD = { x: /lon|lng|laenge/, y: /lat|breite/ };

/** 1, -1, or NaN. "O" is Ost (east) in German, but ouest or oeste (west) in French and Spanish: `signOfO` says which. */
export function signOf(text: string, axis: Axis, signOfO = NaN): number {
  if (axis === "x" && /^o$/i.test(text)) return signOfO;
  return POSITIVE[axis].test(text) ? 1 : NEGATIVE[axis].test(text) ? -1 : NaN;
}

/** Whether at least the share `least` of the column's filled cells, and one, name a hemisphere of `axis`. */
export function holdsHemispheres(rows: Table, column: number, axis: Axis, least = 1): boolean {
  const cells = filledCells(rows, column);
  return cells.length > 0 && cells.filter((cell) => signOf(cell, axis, 1)).length >= least * cells.length;
}

/** Whether x and y are longitude and latitude, by their names or else by their size. */
export function areAngles(names: readonly string[], rows: Table, { x, y }: Roles): boolean {
  if (x === undefined || y === undefined) return false;
  const kind = parseCoordinateName(names[x])?.kind ?? "any";
  if (kind !== "any") return kind === "geographic";
  const isWithin = (column: number, limit: number): boolean =>
    !filledCells(rows, column).some((cell) => Math.abs(parseFloat(cell)) > limit);
  return isWithin(x, 360) && isWithin(y, 90);
}

/** The columns that state the hemisphere of `axis` beyond doubt: by their name, or as a letter after each angle. */
function hemisphereColumns(names: readonly string[], rows: Table, roles: Roles, axis: Axis): number[] {
  const { x = 0, y = 0 } = roles;
  const subjectOf = (name: string): string[] => parseCoordinateName(name)?.subject.split(" ") ?? [];
  const own = names[axis === "x" ? x : y];
  const candidates = [...names.keys()].filter((column) => {
    const name = plainName(names[column]);
    const isNamed = ANGLE_WORD[axis].test(name) && parseCoordinateName(names[column])?.axis === axis;
    if (
      roleOf(roles, column) ||
      !(isNamed || LETTERS_NAME[axis].test(name) || HEMISPHERE_WORD.test(name) || name === `${plainName(own)}ref`)
    )
      return false;
    return holdsHemispheres(rows, column, axis, 0.5);
  });
  // "GPSDestLatitudeRef" belongs to "GPSDestLatitude": the longest name of an angle that it contains.
  const contains = (column: number, name: string): boolean =>
    plainName(name)
      .split(" ")
      .every((word) => plainName(names[column]).split(" ").includes(word));
  const angles = names.filter(
    (name, column) => parseCoordinateName(name)?.axis === axis && !candidates.includes(column),
  );
  const ours = candidates.filter(
    (column) =>
      !angles.some(
        (other) =>
          other !== own &&
          contains(column, other) &&
          (!contains(column, own) || subjectOf(other).join().length > subjectOf(own).join().length),
      ),
  );
  if (ours.length > 0) return ours;
  const followsBoth = holdsHemispheres(rows, x + 1, "x") && holdsHemispheres(rows, y + 1, "y");
  return followsBoth ? [(axis === "x" ? x : y) + 1] : [];
}

function fromColumn(names: readonly string[], rows: Table, column: number, angle: number): Hemisphere {
  const cells = filledCells(rows, column);
  const has = (pattern: RegExp): boolean => cells.some((cell) => pattern.test(cell));
  const isGerman =
    /laenge|\bost\b|^(o ?w|w ?o)$/.test(plainName(names[angle])) || /^(o ?w|w ?o)$/.test(plainName(names[column]));
  return { column, signOfO: has(/^e/i) ? -1 : isGerman || has(/^w/i) ? 1 : undefined };
}

function fromName(name: string, cells: readonly string[], axis: Axis): Hemisphere {
  const negatives = cells.filter((cell) => /^[-−]|[SW]$/.test(cell)).length;
  // The header repeats what the signs say.
  if (negatives > 0 && cells.every((cell) => /^[-−]|[SW]$/.test(cell) || parseFloat(cell) === 0))
    return { isSigned: true };
  if (!cells.some((cell) => /^[-−]/.test(cell))) return { isSigned: false };
  throw new DatumflowError({ code: "split-angle", ...mixedSigns(name, axis) });
}

function mixedSigns(name: string, axis: Axis): Omit<Problem, "code"> {
  const side = axis === "x" ? "west" : "south";
  return {
    reason: `The name of the column ${quoted(name)} says ${side}, but it has both positive and negative values.`,
    remedy: `Give the values that lie ${side} a minus and the others none, and name the column "${axis === "x" ? "lon" : "lat"}".`,
  };
}

function signedUnit(name: string, axis: Axis): Omit<Problem, "code"> {
  const [side, unit] = axis === "x" ? ["west", "degrees_east"] : ["south", "degrees_north"];
  return {
    reason: `The unit of the column ${quoted(name)} counts towards the ${side}, but values have a sign of their own.`,
    remedy: `Give the values that lie ${side} a minus and the others none, and write the unit as ${unit}.`,
  };
}

/** Where the hemispheres of x and y are stated, if not by their signs alone. */
export function findHemispheres(
  names: readonly string[],
  units: readonly string[],
  rows: Table,
  roles: Roles,
  context: ReadContext,
): Hemispheres | undefined {
  if (!areAngles(names, rows, roles)) return undefined;
  const found: Hemispheres = {};
  for (const axis of ["x", "y"] as const) {
    const angle = roles[axis] ?? 0;
    const columns = hemisphereColumns(names, rows, roles, axis);
    if (columns.length > 1 && !columns.includes(angle + 1)) {
      throw new DatumflowError({
        code: "split-angle",
        reason: `Both ${quoted(names[columns[0]])} and ${quoted(names[columns[1]])} could hold the hemisphere of ${quoted(names[angle])}.`,
        remedy: "Move the right one directly after that column.",
      });
    }
    const column = columns.includes(angle + 1) ? angle + 1 : columns.at(0);
    if (column !== undefined) {
      found[axis] = fromColumn(names, rows, column, angle);
      context.say(`The hemisphere of ${quoted(names[angle])} is read from ${quoted(names[column])}.`);
    } else if (hemisphereInName(names, angle) === -1) {
      found[axis] = fromName(names[angle], filledCells(rows, angle), axis);
      context.say(
        `The values of ${quoted(names[angle])} are read as ${axis === "x" ? "west" : "south"}, as its name says.`,
      );
    } else if (countsBackwards(units[angle] ?? "")) {
      // Strictly a minus then means the other side, but many who write one only repeat the unit.
      if (filledCells(rows, angle).some((cell) => /^[-−]/.test(cell))) {
        throw new DatumflowError({ code: "split-angle", ...signedUnit(names[angle], axis) });
      }
      found[axis] = { isSigned: false, isInUnits: true };
      context.say(
        `The values of ${quoted(names[angle])} are read as ${axis === "x" ? "west" : "south"}, as its unit says.`,
      );
    }
  }
  return found.x || found.y ? found : undefined;
}

/** Gives the row's x or y in `rows.points` the sign of its hemisphere. */
export function applyHemisphere(
  rows: Rows,
  row: number,
  axis: Axis,
  layout: Layout,
  ledger: Ledger,
): Problem | undefined {
  const hemisphere = layout.hemispheres?.[axis];
  const at = 2 * row + Number(axis === "y");
  const value = rows.points[at];
  if (!hemisphere || value === 0) return undefined;
  const code = "bad-hemisphere";
  const angle = layout.roles[axis] ?? 0;
  const { name } = layout.columns[angle];
  const isSigned = value < 0 || /^[NEO]|[NEO]$/.test(rows.text(row, angle));
  if (!("column" in hemisphere)) {
    const isMixed =
      value > 0 ? hemisphere.isSigned || isSigned : !hemisphere.isSigned && /^[-−]/.test(rows.text(row, angle));
    if (isMixed) return { code, ...(hemisphere.isInUnits ? signedUnit : mixedSigns)(name, axis) };
    rows.points[at] = -Math.abs(value);
    return undefined;
  }
  const text = rows.text(row, hemisphere.column);
  const source = quoted(layout.columns[hemisphere.column].name);
  if (!isFilled(text)) {
    if (!isSigned)
      ledger.warn("no-hemisphere", `Rows with nothing in ${source} were read as ${axis === "x" ? "east" : "north"}.`);
    return undefined;
  }
  const sign = signOf(text, axis, hemisphere.signOfO ?? (value < 0 ? -1 : NaN));
  if (Number.isNaN(sign)) {
    const reason = `${quoted(text)} in column ${source} does not name one hemisphere beyond doubt.`;
    return { code, reason, remedy: `Write ${axis === "x" ? "E or W" : "N or S"}.` };
  }
  if (isSigned && sign !== Math.sign(value)) {
    const reason = `${quoted(text)} in column ${source} contradicts the sign in ${quoted(name)}.`;
    return { code, reason, remedy: "Mend the one that is wrong." };
  }
  rows.points[at] = sign * Math.abs(value);
  return undefined;
}
