// Writes PROJ's JSON files for tests.

/** Four corners and a centre, as four triangles. `at` gives a vertex's cells after source_x and source_y. */
export function triangulation([west, south, east, north], columns, at, extra = {}) {
  const places = [
    [west, south],
    [east, south],
    [east, north],
    [west, north],
    [(west + east) / 2, (south + north) / 2],
  ];
  return {
    file_type: "triangulation_file",
    format_version: "1.1",
    transformed_components: [columns.includes("target_x") ? "horizontal" : "vertical"],
    vertices_columns: ["source_x", "source_y", ...columns],
    triangles_columns: ["idx_vertex1", "idx_vertex2", "idx_vertex3"],
    vertices: places.map(([x, y], k) => [x, y, ...at(x, y, k)]),
    triangles: [0, 1, 2, 3].map((k) => [k, (k + 1) % 4, 4]),
    ...extra,
  };
}

export const newYear = (year) => `${year}-01-01T00:00:00Z`;
const extent = (bbox) => ({ type: "bbox", parameters: { bbox } });

/** From NZGD2000 to ITRF96. A component is [file, displacement type, time function, its parameters, box]. */
export function deformationModel(box, components, extra = {}) {
  return {
    file_type: "deformation_model_master_file",
    format_version: "1.0",
    source_crs: "EPSG:4959",
    target_crs: "EPSG:7907",
    definition_crs: "EPSG:4959",
    horizontal_offset_unit: "metre",
    vertical_offset_unit: "metre",
    horizontal_offset_method: "addition",
    extent: extent(box),
    time_extent: { first: newYear(1980), last: newYear(2050) },
    components: components.map(([filename, displaces, type, parameters, own = box]) => ({
      displacement_type: displaces,
      uncertainty_type: "none",
      extent: extent(own),
      spatial_model: { type: "GeoTIFF", interpolation_method: "bilinear", filename },
      time_function: { type, parameters },
    })),
    ...extra,
  };
}
