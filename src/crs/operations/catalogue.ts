// The registry's coordinate operations, which tools/registry/operations.ts writes.
import type { Ellipsoid } from "../../geodesy/ellipsoid.js";
import { datumOfId, ellipsoidGap, WGS84_DATUM } from "../registry/datums.js";
import { IN_PARTS, Table, type RowOf } from "../registry/table.js";
import { WORLD } from "./areas.js";
import { gridsOf, stepsOf, type CoordinateOperation, type Step } from "./model.js";

export const OPERATIONS = new Table(
  "data/registry/operations.tsv",
  ["code", "source", "target", "role", "name", "accuracy", "area", "superseded", "offshore", "validAt", "steps"],
  IN_PARTS,
);

/**
 * - "link": changes no coordinate, and does not count as an intermediate datum. Examples: a
 *   change of prime meridian, IGS14 as ITRF2014, ETRF2000 as ETRS89.
 * - "member": a link that serves only where its source, another ETRF, is one end of the route.
 * - "frame": a global frame taken as plain WGS 84.
 * - "height": to a vertical datum.
 */
export type Role = "" | "link" | "member" | "frame" | "height";

/** A Helmert's ellipsoids follow from the row's datums; a concatenated operation names its parts. */
export type StoredStep =
  | Exclude<Step, { source: Ellipsoid }>
  | Pick<Extract<Step, { kind: "helmert" }>, "kind" | "parameters">
  | Pick<Extract<Step, { kind: "translation-grid" }>, "kind" | "names" | "lookedUpOn">
  | { readonly kind: "part"; readonly code: string; readonly inverse?: boolean };

/** An operation whose parameters are read only if it lies on a path. */
export interface DatumEdge {
  readonly source: string;
  readonly target: string;
  readonly role: Role;
  resolve(): CoordinateOperation;
}

type OperationRow = RowOf<typeof OPERATIONS>;

const resolved = new Map<string, CoordinateOperation>();

/** GRS 80 and WGS 84, 0.1 mm apart, count as one. */
export function sameEllipsoid(one: Ellipsoid, other: Ellipsoid): boolean {
  return ellipsoidGap(one, other) < 1e-3;
}

function stepsOfRow(row: OperationRow): Step[] {
  return (JSON.parse(row.steps) as StoredStep[]).flatMap((step): Step[] => {
    if (step.kind === "part") {
      return stepsOf([{ operation: operationOfRow(OPERATIONS.require(step.code)), inverse: !!step.inverse }]);
    }
    if (step.kind !== "helmert" && step.kind !== "translation-grid") return [step];
    const [source, target] = [row.source, row.target].map((id) => datumOfId(id).ellipsoid);
    const isNull =
      step.kind === "helmert" && Object.keys(step.parameters).length === 0 && sameEllipsoid(source, target);
    return isNull ? [] : [{ ...step, source, target }];
  });
}

function operationOfRow(row: OperationRow): CoordinateOperation {
  const known = resolved.get(row.code || row.name);
  if (known) return known;
  const { name, source, target } = row;
  const steps = stepsOfRow(row);
  const [west, south, east, north] = row.area.split(",").map(Number);
  const holdsEverywhere = !row.area || (steps.length === 0 && (target === WGS84_DATUM || row.role === "link"));
  const operation: CoordinateOperation = {
    code: row.code || null,
    name,
    source,
    target,
    accuracy: row.accuracy ? Number(row.accuracy) : null,
    area: holdsEverywhere ? WORLD : [west, south, east, north],
    steps,
    superseded: row.superseded !== "",
    offshore: row.offshore !== "",
    validAt: row.validAt ? Number(row.validAt) : undefined,
  };
  resolved.set(row.code || row.name, operation);
  return operation;
}

const found = new Map<string, DatumEdge[]>();

function edgesWithCell(cell: string): DatumEdge[] {
  const edges =
    found.get(cell) ??
    OPERATIONS.containing(`\t${cell}\t`, cell).map((row) => ({
      source: row.source,
      target: row.target,
      role: row.role as Role,
      resolve: () => operationOfRow(row),
    }));
  found.set(cell, edges);
  return edges;
}

/** The operations to or from a datum. */
export function edgesAt(datum: string): readonly DatumEdge[] {
  return edgesWithCell(datum);
}

export function linkEdges(): DatumEdge[] {
  return [...edgesWithCell("link"), ...edgesWithCell("member")];
}

export function edgeOf(operation: CoordinateOperation, role: Role = ""): DatumEdge {
  return { source: operation.source, target: operation.target, role, resolve: () => operation };
}

/** ITRF, IGS and the realizations of WGS 84, in which every place moves with its plate. */
export function isGlobalFrame(datum: string): boolean {
  return edgesWithCell("frame").some(({ source }) => source === datum);
}

export function operationByCode(code: string): CoordinateOperation | undefined {
  const row = OPERATIONS.get(code);
  return row && row.role !== "height" ? operationOfRow(row) : undefined;
}

export function hasGridNamed({ steps }: Pick<CoordinateOperation, "steps">, fileName: string): boolean {
  return gridsOf(steps).some(({ names }) => names.some((name) => name.toLowerCase() === fileName.toLowerCase()));
}

/** The operations that shift positions by the grid with this file name. */
export function operationsWithGrid(fileName: string): CoordinateOperation[] {
  return withGrid(fileName, false);
}

export function heightOperationsWithGrid(fileName: string): CoordinateOperation[] {
  return withGrid(fileName, true);
}

function withGrid(fileName: string, ofHeights: boolean): CoordinateOperation[] {
  return OPERATIONS.containing('"names":')
    .filter(({ role }) => (role === "height") === ofHeights)
    .map(operationOfRow)
    .filter((operation) => hasGridNamed(operation, fileName));
}
