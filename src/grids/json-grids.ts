import { readDeformationFile } from "./deformation-file.js";
import type { GridFile } from "./grid-file.js";
import type { DeformationFile, TriangulationGrid } from "./grid.js";
import { parseJson } from "./json-value.js";
import { readTriangulation } from "./triangulation-file.js";

/** The file is read whole, in every thread. */
const MAX_MEGABYTES = 100;

export function readJsonGrid(file: GridFile): TriangulationGrid | DeformationFile {
  if (file.size > MAX_MEGABYTES << 20) throw file.unsupported(`it is JSON of more than ${MAX_MEGABYTES} MB`);
  const root = parseJson(file.read(0, file.size), file);
  const type = root.optional("file_type")?.text();
  if (type !== "triangulation_file" && type !== "deformation_model_master_file") {
    throw file.unsupported("it is JSON, but neither a triangulation nor a deformation model");
  }
  const version = root.at("format_version").text();
  if (!version.startsWith("1.")) throw file.unsupported("its format_version is not 1");
  return type === "triangulation_file" ? readTriangulation(root, file.path) : readDeformationFile(root, file.path);
}
