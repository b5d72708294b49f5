import { HAS_M, MULTI_POINT, POINT } from "../../src/features/geometries.js";
import type { Layer } from "../../src/features/layer.js";
import type { Field } from "../../src/features/values.js";
import { textCodec } from "../../src/io/encodings.js";
import { crsTextOfPrj } from "../../src/formats/prj.js";
import type { OpenInput, ReadContext, Reader } from "../../src/formats/reader.js";
import { columnKind } from "../../src/formats/shapefile/cells.js";
import type { Column, ShapefileNative, Table } from "../../src/formats/shapefile/dbase.js";
import {
  MULTI_POINT_SHAPE,
  NULL_SHAPE,
  POINT_SHAPE,
  plainShapeType,
  shapeHasOnlyM,
  shapeHasZ,
  shapeTypeName,
} from "../../src/formats/shapefile/shape-types.js";
import { createDecoder } from "./decoder.js";
import { PartFile } from "./part-file.js";
import { isArchive, locateParts, readPart } from "./parts.js";
import type { Parts } from "./part-paths.js";
import { indexShapes, type IndexSources } from "./shape-index.js";
import { Splitter, type ChunkMeta } from "./splitter.js";
import { chooseEncoding } from "./table-encoding.js";
import { nameColumns, readTableHeader, type TableFile } from "./table-header.js";

type OpenShapefile = OpenInput<ShapefileNative, ChunkMeta>;

export const reader: Reader<ShapefileNative, ChunkMeta> = {
  async open(context) {
    const files: PartFile[] = [];
    const open = (path: string, label: string) => files[files.push(new PartFile(path, label)) - 1];
    const close = async () => files.forEach((file) => file.close());
    try {
      return { ...(await openParts(await locateParts(context), open, context)), close };
    } catch (error) {
      await close();
      throw error;
    }
  },
  layers: async (context) => (isArchive(context) ? (await import("./archive.js")).listLayers(context) : []),
  decoder: createDecoder,
};

async function openParts(
  { paths, sidecars, name, layers }: Parts,
  open: IndexSources["open"],
  context: ReadContext,
): Promise<Omit<OpenShapefile, "close">> {
  const dbf = paths.dbf ? readTableHeader(open(paths.dbf, ".dbf")) : undefined;
  const shx = paths.shx ? open(paths.shx, ".shx") : undefined;
  const shapes = paths.shp ? indexShapes(open(paths.shp, ".shp"), { shx, rows: dbf?.count, open }, context) : undefined;
  if (!dbf) context.warn("missing-dbf", "There is no .dbf beside the .shp, so the features have no attributes.");
  const table = dbf ? await describeTable(dbf, paths, context) : { columns: [], rowBytes: 0, encoding: "utf-8" };
  const native: ShapefileNative = { format: "shapefile", shapeType: shapes?.type ?? NULL_SHAPE, table };
  const splitter = new Splitter(shapes, dbf);
  return {
    layer: {
      ...(name !== undefined && { name }),
      ...declaredGeometry(native.shapeType),
      crsText: paths.prj && crsTextOfPrj(readPart(paths.prj, ".prj")),
      fields: table.columns.map(fieldOf),
      openFields: false,
      native,
    },
    decoderParams: native,
    sidecars,
    details: {
      shapeType: shapeTypeName(native.shapeType),
      encoding: table.encoding,
      ...(layers && { layers: layers.join(", ") }),
    },
    chunks: (size) => splitter.chunks(size),
    sample: async () => splitter.sample(),
  };
}

async function describeTable(dbf: TableFile, paths: Parts["paths"], context: ReadContext): Promise<Table> {
  const encoding = chooseEncoding(dbf, paths, context);
  return {
    columns: nameColumns(dbf.columns, await textCodec(encoding), context.warn),
    rowBytes: dbf.rowBytes,
    encoding,
  };
}

function fieldOf(column: Column): Field {
  const { name, kind, width, decimals } = column;
  const [type] = columnKind(column);
  return { name, type, ...("CNF".includes(kind) && { width }), ...(type === "real" && decimals > 0 && { decimals }) };
}

/** Lines and polygons have one part or several, and shapes with Z may have M: only their records tell. */
function declaredGeometry(type: number): Pick<Layer, "geometryType" | "dimensions"> {
  const plain = plainShapeType(type);
  return {
    geometryType: plain === POINT_SHAPE ? POINT : plain === MULTI_POINT_SHAPE ? MULTI_POINT : undefined,
    dimensions: shapeHasZ(type) ? undefined : shapeHasOnlyM(type) ? HAS_M : 0,
  };
}
