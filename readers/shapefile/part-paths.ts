export const PART_EXTENSIONS = ["shp", "shx", "dbf", "prj", "cpg", "cst"] as const;

/** Where the parts of one Shapefile are. A lone .dbf is a table without geometry. */
export interface Parts {
  readonly paths: Partial<Record<(typeof PART_EXTENSIONS)[number], string>>;
  readonly sidecars: readonly string[];
  /** In a zip archive: the layer's name, and all the layers there. */
  readonly name?: string;
  readonly layers?: readonly string[];
}
