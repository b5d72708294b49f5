// PROJ's triangulation files (proj.org, "tinshift"), versions 1.0 and 1.1.
import { triangulatedShift } from "../geodesy/datums/triangulation.js";
import type { TriangulationGrid } from "./grid.js";
import type { JsonValue } from "./json-value.js";

const MAX_VERTICES = 2_000_000;
const MAX_TRIANGLES = 2 * MAX_VERTICES;
const MAX_COLUMNS = 64;

function tableOf(
  root: JsonValue,
  key: string,
  limit: number,
): { has(name: string): boolean; read(...names: string[]): Float64Array } {
  const header = root.at(`${key}_columns`);
  const columns = header.list(MAX_COLUMNS).map((name) => name.text());
  return {
    has: (name) => columns.includes(name),
    read(...names) {
      const indexes = names.map((name) => columns.indexOf(name));
      if (indexes.includes(-1)) throw header.isNot(`a list with ${names.join(" and ")}`);
      return root.at(key).table(limit, columns.length, indexes);
    },
  };
}

export function readTriangulation(root: JsonValue, path: string): TriangulationGrid {
  const components = root
    .at("transformed_components")
    .list(2)
    .map((name) => name.oneOf("horizontal", "vertical"));
  const fallback = root.optional("fallback_strategy")?.oneOf("none", "nearest_side", "nearest_centroid");
  const vertices = tableOf(root, "vertices", MAX_VERTICES);
  const source = vertices.read("source_x", "source_y");
  const corners = tableOf(root, "triangles", MAX_TRIANGLES).read("idx_vertex1", "idx_vertex2", "idx_vertex3");
  if (!corners.every((index) => Number.isInteger(index) && index >= 0 && index < source.length / 2)) {
    throw root.faults.damaged("a triangle names a vertex that does not exist");
  }
  const heightOffsets = (): Float64Array => {
    if (vertices.has("offset_z")) return vertices.read("offset_z");
    const before = vertices.read("source_z");
    return vertices.read("target_z").map((after, i) => after - before[i]);
  };
  const [shiftsPosition, shiftsHeight] = [components.includes("horizontal"), components.includes("vertical")];
  const mesh = { source, triangles: Uint32Array.from(corners), fallback: fallback === "none" ? undefined : fallback };
  const offsets = shiftsHeight ? heightOffsets() : undefined;
  const target = shiftsPosition ? vertices.read("target_x", "target_y") : undefined;
  const shift = triangulatedShift({ ...mesh, target, heightOffsets: offsets });
  return {
    kind: "triangulation",
    path,
    source: root.optional("input_crs")?.text(),
    target: root.optional("output_crs")?.text(),
    shiftsPosition,
    shiftsHeight,
    ...shift,
    ofHeights: () => (target ? triangulatedShift({ ...mesh, heightOffsets: offsets }) : shift),
  };
}
