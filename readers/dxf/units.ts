// What one unit of a drawing is. The header's $INSUNITS often keeps a template's millimetres or inches in a plan that is
// drawn in metres, so it is weighed against where the coordinates lie.
import type { Crs } from "../../src/crs/model.js";
import { degreesOutside } from "../../src/crs/operations/areas.js";
import { conversionOf } from "../../src/crs/operations/conversions.js";
import { DatumflowError } from "../../src/features/errors.js";
import type { Notes } from "../../src/features/notes.js";
import { isSameUnit, METRES_PER_RADIAN, UNITS, type Drawing } from "../../src/formats/dxf/drawing.js";
import type { Vector } from "../../src/formats/dxf/entity.js";
import { DEGREE } from "../../src/geodesy/operation.js";

const MARGIN_DEGREES = 1;

/** Whether most of the model lies in the system's area of use, once it is scaled. */
async function fits(crs: Crs, landmarks: readonly Vector[], scale: number): Promise<boolean> {
  const points = Float64Array.from(landmarks.flatMap(([x, y]) => [x * scale, y * scale, 0, NaN]));
  try {
    (await conversionOf(crs)).forward(points);
  } catch (error) {
    if (error instanceof DatumflowError) return false;
    throw error;
  }
  const inside = landmarks.filter((_, index) => {
    const [longitude, latitude] = [points[4 * index] / DEGREE, points[4 * index + 1] / DEGREE];
    return Number.isFinite(longitude) && degreesOutside(crs.area, longitude, latitude) <= MARGIN_DEGREES;
  });
  return 2 * inside.length > landmarks.length;
}

/** The metres in a unit that the header states and the coordinates bear out; undefined for the CRS's own. */
async function statedUnit(
  drawing: Drawing,
  crs: Crs,
  code: unknown,
  { warn, say }: Notes,
): Promise<number | undefined> {
  const unit = UNITS.find((one) => one.code === code);
  if (!unit || isSameUnit(unit.metres, crs.unit.factor) || drawing.landmarks.length === 0) return undefined;
  const conflict = `The drawing's header gives its unit as ${unit.name}, and its CRS has the ${crs.unit.name}.`;
  const flags = `--drawing-units ${unit.name} or --drawing-units crs`;
  const fitsAsCrs = !!crs.area && (await fits(crs, drawing.landmarks, 1));
  const fitsAsStated = !!crs.area && (await fits(crs, drawing.landmarks, unit.metres / crs.unit.factor));
  if (fitsAsCrs && fitsAsStated) {
    const reason = `${conflict} The coordinates fit both.`;
    throw new DatumflowError({ code: "ambiguous-units", reason, remedy: `Give ${flags}.` });
  }
  if (fitsAsStated) {
    say(`${conflict} The coordinates fit only as ${unit.name}, and are read so.`);
    return unit.metres;
  }
  if (fitsAsCrs) say(`${conflict} The coordinates fit only in the unit of the CRS, and are read so.`);
  else warn("drawing-units", `${conflict} The coordinates are read in the unit of the CRS. Settle it with ${flags}.`);
  return undefined;
}

/** `asked` is the option `drawingUnits`, and `code` the header's $INSUNITS. */
export async function withUnits(
  drawing: Drawing,
  crs: Crs,
  asked: string | undefined,
  code: unknown,
  notes: Notes,
): Promise<Drawing> {
  const { factor } = crs.unit;
  if (crs.kind === "geographic") return { ...drawing, metre: 1 / (factor * METRES_PER_RADIAN) };
  const own = asked ? UNITS.find(({ name }) => name === asked)?.metres : await statedUnit(drawing, crs, code, notes);
  if (own === undefined || own === factor) return { ...drawing, metre: 1 / factor };
  return { ...drawing, scale: own / factor, metre: 1 / own, ownUnit: own };
}
