// The parameters of proj.db's operations as steps. Methods that we lack give undefined.
import type { StoredStep } from "../../src/crs/operations/catalogue.js";
import type { HelmertParameters, HelmertTerms, Vector3 } from "../../src/geodesy/datums/index.js";
import { ARCSECOND } from "../../src/geodesy/operation.js";
import type { ProjDatabase } from "./database.js";

/** A row of one of the tables of operations, with its datums and area. */
export interface Stored {
  readonly id: string;
  readonly name: string;
  readonly source: string;
  readonly target: string;
  readonly area: string;
  readonly accuracy: number | null;
  readonly method_code: number;
  readonly [column: string]: string | number | null;
}

const FULL_MATRIX_METHODS = [1132, 1133, 1140];
const COORDINATE_FRAME_METHODS = [1032, 1038, 1056, 1057, 1066, 9607, 9636, ...FULL_MATRIX_METHODS];
const POSITION_VECTOR_METHODS = [1033, 1037, 1053, 1054, 1061, 1063, 1065, 9606];
const TRANSLATION_METHODS = [1031, 1035, 9603];
/** A new one must be looked at: taken for position vectors, its rotations could cost kilometres. */
export const HELMERT_METHODS = [...COORDINATE_FRAME_METHODS, ...POSITION_VECTOR_METHODS, ...TRANSLATION_METHODS];
/** PROJ's older NADCON files are CTable2, and have no extension. */
const READABLE_GRID = /^([^/]+\.(gsb|gtx|tif)|conus|alaska|hawaii|prvi|stgeorge|stlrnc|stpaul)$/i;
const NTV2_METHOD = 9615;
const NADCON5_3D_METHOD = 1075;
/** Offsets at one epoch from a velocity grid are not what its file holds. */
const VELOCITY_METHOD = 1113;
/** The file holds the difference of two geoids, which is that of the heights with the other sign. */
const GEOID_DIFFERENCE_METHOD = 1126;

/** To metres, arcseconds and ppm, each also per year, by EPSG's unit code; exact, where proj.db's factors are not. */
const HELMERT_UNITS: Readonly<Record<string, number>> = {
  9001: 1,
  1025: 1e-3,
  1033: 1e-2,
  1042: 1,
  1027: 1e-3,
  1034: 1e-2,
  9104: 1,
  1031: 1e-3,
  9101: 1 / ARCSECOND,
  9109: 1e-6 / ARCSECOND,
  9113: 0.324,
  1043: 1,
  1032: 1e-3,
  9202: 1,
  1028: 1e-3,
  9201: 1e6,
  1041: 1,
  1030: 1e-3,
};

function rounded(value: number): number {
  return Number(value.toPrecision(13));
}

function measured(stored: Stored, column: string, unitColumn: string): number {
  if (!stored[column]) return 0;
  const factor = HELMERT_UNITS[String(stored[unitColumn])];
  if (!factor) throw new Error(`${stored.id} has the unknown unit ${stored[unitColumn]}`);
  return rounded(Number(stored[column]) * factor);
}

function vectorOf(stored: Stored, prefix: string, unitColumn: string): Vector3 | undefined {
  const [x, y, z] = ["x", "y", "z"].map((axis) => measured(stored, prefix + axis, unitColumn));
  return x || y || z ? [x, y, z] : undefined;
}

function termsOf(stored: Stored, prefix: "" | "rate_"): HelmertTerms {
  const translation = vectorOf(stored, `${prefix}t`, `${prefix}translation_uom_code`);
  const rotation = vectorOf(stored, `${prefix}r`, `${prefix}rotation_uom_code`);
  const scale = measured(stored, `${prefix}scale_difference`, `${prefix}scale_difference_uom_code`);
  return { ...(translation && { translation }), ...(rotation && { rotation }), ...(scale !== 0 && { scale }) };
}

export function helmertStep(stored: Stored): { kind: "helmert"; parameters: HelmertParameters } {
  const [terms, rates] = [termsOf(stored, ""), termsOf(stored, "rate_")];
  const pivot = vectorOf(stored, "p", "pivot_uom_code");
  const convention = COORDINATE_FRAME_METHODS.includes(stored.method_code) ? "coordinate-frame" : "position-vector";
  const parameters: HelmertParameters = {
    ...terms,
    ...((terms.rotation ?? rates.rotation) && { convention }),
    ...(Object.keys(rates).length > 0 && { rates, referenceEpoch: Number(stored.epoch) }),
    ...(pivot && { pivot }),
    ...(FULL_MATRIX_METHODS.includes(stored.method_code) && { fullRotation: true }),
  };
  return { kind: "helmert", parameters };
}

export function gridStep(stored: Stored): StoredStep | undefined {
  const { grid_name, proj_grid_name, old_proj_grid_name, proj_method, inverse_direction, method_code } = stored;
  // Where PROJ's file runs against EPSG's, only PROJ's names mean that direction.
  const spellings = [proj_grid_name, inverse_direction ? null : grid_name, old_proj_grid_name];
  const names = [...new Set(spellings.map(String))].filter((name) => READABLE_GRID.test(name));
  if (names.length === 0 || method_code === VELOCITY_METHOD) return undefined;
  if (stored.sourceAxis) {
    // VERTCON's GTX files are in millimetres.
    const inMetres = names.filter((name) => !name.startsWith("vertcon"));
    const isUpward = stored.sourceAxis === "up" && stored.targetAxis === "up";
    if (proj_method !== "vgridshift" || !isUpward) return undefined;
    const datum = stored.interpolationDatum ? String(stored.interpolationDatum) : undefined;
    return {
      kind: "height-grid",
      names: inMetres,
      datum,
      ...(method_code === GEOID_DIFFERENCE_METHOD && { inverse: true }),
    };
  }
  if (stored.targetAxis) return { kind: "height-grid", names, inverse: true };
  const isHorizontal = method_code === NTV2_METHOD || proj_method === "hgridshift" || proj_method === "gridshift";
  const extras = method_code === NADCON5_3D_METHOD && { shiftsHeight: true };
  return isHorizontal ? { kind: "grid", names, ...extras, ...(!!inverse_direction && { inverse: true }) } : undefined;
}

export function otherStep(database: ProjDatabase, stored: Stored): StoredStep[] | undefined {
  const measure = (value: string, unit: string): number => database.measure(Number(stored[value]), `${stored[unit]}`);
  const parameter = (code: number, factor = 1): number => {
    const n = [1, 2, 3, 4, 5].find((k) => stored[`param${k}_code`] === code);
    return n ? rounded(measure(`param${n}_value`, `param${n}_uom_code`) * factor) : 0;
  };
  switch (stored.method_code) {
    case 9601: {
      // Longitudes are counted from Greenwich throughout, so only what the meridians do not explain is left to add.
      const meridians =
        measure("sourceMeridian", "sourceMeridianUnit") - measure("targetMeridian", "targetMeridianUnit");
      const rest = Number(((parameter(8602) - meridians) * 3600).toFixed(6));
      return rest === 0 ? [] : [{ kind: "offset", offsets: { longitude: rest } }];
    }
    case 9619:
      return [{ kind: "offset", offsets: { longitude: parameter(8602, 3600), latitude: parameter(8601, 3600) } }];
    case 9616:
    case 1046: {
      if (stored.sourceAxis !== "up" || stored.targetAxis !== "up") return undefined;
      const origin = [parameter(8618), parameter(8617)] as const;
      const slope = [parameter(8731, 3600), parameter(8730, 3600)] as const;
      return [{ kind: "height-plane", offset: parameter(8603), origin, slope }];
    }
    default:
      return undefined;
  }
}
