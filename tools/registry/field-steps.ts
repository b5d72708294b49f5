// The operations between projected systems, and those by triangulations, translation grids, velocities and deformation.
import type { StoredStep } from "../../src/crs/operations/catalogue.js";
import { similarityMatrix } from "../../src/geodesy/datums/affine.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import type { ProjDatabase } from "./database.js";
import { helmertStep, type Stored } from "./operation-steps.js";

/** The three other rows of this grid join the same datums, with the axes turned. */
const PROJECTED_GRID = /^\+proj=gridshift \+grids=(\S+)$/;

function parameter(stored: Stored, code: number): { value: number; unit: string } {
  const n = [1, 2, 3, 4, 5, 6, 7, 8, 9].find((k) => stored[`param${k}_code`] === code);
  if (!n) throw new Error(`${stored.id} lacks the parameter ${code}`);
  return { value: Number(stored[`param${n}_value`]), unit: String(stored[`param${n}_uom_code`]) };
}

function systemOf(stored: Stored, role: "source" | "target" | "interpolation"): string {
  return `${stored[`${role}_crs_auth_name`]}:${stored[`${role}_crs_code`]}`;
}

/** A Helmert that is written as a list of parameters. */
function listedHelmert(stored: Stored): StoredStep {
  const columns = { tx: 8605, ty: 8606, tz: 8607, rx: 8608, ry: 8609, rz: 8610, scale_difference: 8611 };
  const units = { translation_uom_code: 8605, rotation_uom_code: 8608, scale_difference_uom_code: 8611 };
  return helmertStep({
    ...stored,
    ...Object.fromEntries(Object.entries(columns).map(([column, code]) => [column, parameter(stored, code).value])),
    ...Object.fromEntries(Object.entries(units).map(([column, code]) => [column, parameter(stored, code).unit])),
  });
}

/** Between projected systems, in their own units, easting first. */
function planeSteps(database: ProjDatabase, stored: Stored): StoredStep[] | undefined {
  const systems = [systemOf(stored, "source"), systemOf(stored, "target")] as const;
  const values = (...codes: number[]): number[] => codes.map((code) => parameter(stored, code).value);
  const measure = (code: number): number =>
    database.measure(parameter(stored, code).value, parameter(stored, code).unit);
  const plane = (translation: number[], matrix: number[][]): StoredStep[] => [
    { kind: "plane-affine", systems, translation, matrix },
  ];
  const grid = PROJECTED_GRID.exec(String(stored.method_name))?.[1];
  if (grid) return [{ kind: "projected-grid", systems, names: [grid] }];
  // EPSG's angle turns the axes counter-clockwise, and so the points clockwise.
  if (stored.method_code === 9621)
    return plane(values(8621, 8622), similarityMatrix(measure(1061), -measure(8614) * DEGREE));
  if (stored.method_code === 9624) return plane(values(8623, 8639), [values(8624, 8625), values(8640, 8641)]);
  if (stored.method_code === 9656)
    return plane(values(8728, 8729), [
      [1, 0],
      [0, 1],
    ]);
  return undefined;
}

/** Undefined for other methods, and where PROJ has no file in a format that is read here. */
export function fieldSteps(database: ProjDatabase, stored: Stored): StoredStep[] | undefined {
  if (!stored.grid_name) return stored.isProjected === 2 ? planeSteps(database, stored) : undefined;
  const namesOf = (column: string): string[] =>
    database
      .all<{ name: string }>(
        `select proj_grid_name name from grid_alternatives where original_grid_name = '${String(stored[column]).replaceAll("'", "''")}'`,
      )
      .map(({ name }) => name);
  const names = namesOf("grid_name");
  if (names.length === 0) return undefined;
  const between = (from: number, to: number, own = names): StoredStep => ({
    kind: "velocity-grid",
    names: own,
    span: { years: Number((to - from).toFixed(6)) },
  });
  const inTime = (own = names): StoredStep =>
    between(parameter(stored, 1068).value, parameter(stored, 1069).value, own);
  const anchor = (datum: string): number => {
    const [{ epoch }] = database.all<{ epoch: number | null }>(
      `select anchor_epoch epoch from geodetic_datum where 'EPSG:' || code = '${datum}' and auth_name = 'EPSG'
       union select anchor_epoch from vertical_datum where 'EPSG:' || code = '${datum}' and auth_name = 'EPSG'`,
    );
    if (epoch === null) throw new Error(`${stored.id} joins ${datum}, which has no epoch`);
    return epoch;
  };
  switch (stored.method_code) {
    case 1079:
      return [{ kind: "deformation-model", names, inverse: true }];
    case 1087:
      return [{ kind: "translation-grid", names, lookedUpOn: "target" }];
    case 1113:
    case 1114: {
      const years = anchor(stored.target) - anchor(stored.source);
      return [
        { kind: "velocity-grid", names, span: { years }, ...(stored.method_code === 1113 && { onlyHeight: true }) },
      ];
    }
    case 1137: {
      const system = systemOf(stored, "interpolation");
      return [{ kind: "triangulation", names, systems: [system, system], onlyHeight: true }];
    }
    case 1138:
    case 1145:
      return [{ kind: "triangulation", names, systems: [systemOf(stored, "source"), systemOf(stored, "target")] }];
    case 1142:
      return [{ kind: "translation-grid", names, lookedUpOn: "source" }, inTime(namesOf("grid2_name"))];
    case 1143:
      return [listedHelmert(stored), inTime()];
    case 1144:
      return [{ kind: "velocity-grid", names, span: { since: parameter(stored, 1069).value }, inverse: true }];
    default:
      return undefined;
  }
}
