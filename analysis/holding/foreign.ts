// Geodata that datumflow cannot transform, known by its name or by how it starts.
import { firstBytes } from "../../pipelines/files/format-choice.js";
import { rootElementOf } from "./head.js";

export interface Foreign {
  readonly title: string;
  readonly remedy: string;
  /** Those that mean it whatever the file holds. */
  readonly extensions?: readonly string[];
  readonly signature?: RegExp;
  /** The root elements of XML. */
  readonly roots?: readonly string[];
  /** The extensions of the files that go with it. */
  readonly parts?: readonly string[];
}

const BY_GDAL = "Transform it with QGIS or ogr2ogr, or save it as a GeoPackage and migrate that.";
const BY_CAD = "Save it as DXF in your CAD program, and migrate that.";
const BY_OWN_PROGRAM = "Transform it in the program that made it.";
const IN_DEGREES = "It is in WGS 84 by definition, and can stay so: --keep copies it.";
const OF_TILES = "Make it anew from the migrated data; --keep copies it, as a web map needs no other CRS.";

export const RASTER: Foreign = {
  title: "Raster or world file",
  remedy: "Warp the raster with QGIS or gdalwarp, by the same operation.",
  extensions: [
    "ecw",
    "sid",
    "jp2",
    "j2k",
    "bil",
    "bsq",
    "bip",
    "hgt",
    "dt0",
    "dt1",
    "dt2",
    "ntf",
    "sdat",
    "ers",
    "flt",
  ],
  // An ESRI ASCII grid, ERDAS Imagine, and Surfer's grids.
  signature: /^\s*ncols\s+\d+\s+nrows\s|^EHFA_HEADER_TAG|^DS(AA|BB|RB)/i,
  roots: ["VRTDataset"],
  parts: ["prj", "hdr", "ovr", "aux", "aux.xml", "rrd", "stx", "sgrd", "points", "vat.dbf", "vat.cpg", "msk", "xml"],
};

export const FILE_GEODATABASE: Foreign = { title: "File geodatabase", remedy: BY_GDAL };
export const COVERAGE: Foreign = { title: "ArcInfo coverage or grid", remedy: BY_GDAL };
export const POINT_LIST: Foreign = {
  title: "Coordinate list of unknown layout",
  remedy: "Name its columns to `datumflow convert`; if it holds no coordinates, --keep copies it.",
};

export const COORDINATE_TABLE: Foreign = {
  title: "Table with coordinates in its fields",
  remedy: "Make it CSV with `datumflow convert`, and transform that; if it holds no coordinates, --keep copies it.",
};

export function onlyWritten(title: string): Foreign {
  return { title, remedy: OF_TILES };
}

const MAPINFO: Foreign = {
  title: "MapInfo",
  remedy: BY_GDAL,
  extensions: ["mif"],
  signature: /^\s*!table\s/i,
  parts: ["map", "id", "dat", "ind", "mid"],
};

const FOREIGN: readonly Foreign[] = [
  RASTER,
  // These headers describe a file of bare numbers, whose name alone says nothing.
  { ...RASTER, extensions: [], signature: /^file format\s*:\s*IDRISI/i, parts: ["rst", "ref", "smp", "vct"] },
  { ...RASTER, extensions: [], signature: /^ENVI\s(?=[^]*map info\s*=)/, parts: ["img", "dat", "raw", "bin", "prj"] },
  {
    ...RASTER,
    title: "NetCDF or GRIB",
    extensions: ["nc4", "grb", "grb2", "grib", "grib2"],
    signature: /^CDF[^ -~]\0|^\x89HDF(?=[^]*(_NCProperties|grid_mapping))/,
  },
  { title: "GMT vectors", remedy: BY_GDAL, signature: /^# @VGMT/ },
  MAPINFO,
  { title: "DWG", remedy: BY_CAD, extensions: ["dwg"], signature: /^AC10\d\d\0/, parts: ["prj", "wld"] },
  { title: "DGN", remedy: BY_CAD, extensions: ["dgn"], parts: ["prj"] },
  { title: "KML", remedy: IN_DEGREES, extensions: ["kml", "kmz"], roots: ["kml"] },
  { title: "GPX or TCX", remedy: IN_DEGREES, extensions: ["gpx"], roots: ["gpx", "TrainingCenterDatabase"] },
  { title: "OpenStreetMap", remedy: IN_DEGREES, roots: ["osm", "osmChange"], signature: /^[^]{6}OSMHeader/ },
  { title: "TopoJSON", remedy: BY_GDAL, extensions: ["topojson"], signature: /^\s*\{(?=[^]*"type"\s*:\s*"Topology")/ },
  { title: "CityJSON", remedy: BY_OWN_PROGRAM, signature: /^\s*\{(?=[^]*"type"\s*:\s*"CityJSON")/ },
  {
    title: "Esri JSON",
    remedy: BY_GDAL,
    signature: /^\s*\{(?=[^]*"(esriGeometry\w+|spatialReference)")(?=[^]*"features"\s*:)(?![^]*"FeatureCollection")/,
  },
  { title: "LandXML", remedy: BY_OWN_PROGRAM, roots: ["LandXML"] },
  { title: "ISYBAU XML", remedy: BY_OWN_PROGRAM, roots: ["Identifikation"] },
  { title: "INTERLIS", remedy: BY_GDAL, extensions: ["xtf", "itf"], roots: ["TRANSFER"] },
  { title: "Virtual layer", remedy: "Adjust the CRS that it names by hand.", roots: ["OGRVRTDataSource"] },
  { title: "IFC", remedy: BY_OWN_PROGRAM, extensions: ["ifc", "ifczip", "ifcxml"] },
  // Words 81 and 82 are the easting and the northing. A file of mere readings has none.
  {
    title: "Leica GSI",
    remedy: BY_OWN_PROGRAM,
    signature: /^\*?\d\d[\d.]{4}[+-](?=[^]* 81[\d.]{4}[+-]\d+ 82[\d.]{4}[+-])/,
  },
  { title: "EDBS", remedy: BY_OWN_PROGRAM, extensions: ["edbs"], signature: /^EDBS\d{8}/ },
  {
    title: "Point cloud",
    remedy: "Transform it with PDAL, by the same operation.",
    extensions: ["las", "laz", "e57"],
    signature: /^LASF/,
    parts: ["prj", "lax"],
  },
  { title: "ArcInfo export", remedy: BY_GDAL, extensions: ["e00"] },
  { title: "Map tiles", remedy: OF_TILES, extensions: ["mbtiles", "mvt", "tpk", "tpkx", "vtpk"] },
  {
    title: "ArcGIS package",
    remedy: BY_OWN_PROGRAM,
    extensions: ["lpk", "lpkx", "mpk", "mpkx", "ppkx", "slpk", "mmpk"],
  },
  { title: "Geospatial PDF", remedy: BY_OWN_PROGRAM, signature: /^%PDF(?=[^]*(\/LGIDict|\/Subtype\s*\/GEO\b))/ },
  {
    title: "SpatiaLite or mobile geodatabase",
    remedy: BY_GDAL,
    extensions: ["geodatabase", "spatialite"],
    // A GeoPackage has its mark at byte 68.
    signature: /^SQLite format 3(?![^]{53}GP)(?=[^]*(?<!gpkg_)(geometry_columns|(?<!gpkg_)spatial_ref_sys))/,
  },
];

/** Six numbers, each on a line. */
const WORLD_FILE = /^\s*([-+]?[\d.,]+(e[-+]?\d+)?[ \t]*(\r?\n\s*|\r|$)){6}\p{Cc}?$/iu;
/** OGC 19-008r4: ModelPixelScale, ModelTiepoint, ModelTransformation and GeoKeyDirectory. */
const GEOTIFF_TAGS = [33550, 33922, 34264, 34735];
const MOST_TAGS = 512;

export const IMAGE_EXTENSIONS = ["tif", "tiff", "jpg", "jpeg", "png", "gif", "bmp", "webp", "img"];

function isWorldFile(extension: string, head: string): boolean {
  return /^(.{2,4}wx?|wld)$/.test(extension) && head.length < 1000 && WORLD_FILE.test(head);
}

/** Whether a TIFF's or BigTIFF's first directory places it on the ground. A scanned letter is no geodata. */
function isGeoTiff(path: string, head: string): boolean {
  if (!/^(II[*+]\0|MM\0[*+])[^]{12}/.test(head)) return false;
  const [isLittle, isBig] = [head[0] === "I", head.slice(2, 4).includes("+")];
  const number = (bytes: Buffer, at: number, size: number): number => {
    const digits = [...bytes.subarray(at, at + size)];
    return (isLittle ? digits.reverse() : digits).reduce((sum, byte) => 256 * sum + byte, 0);
  };
  const [wordSize, countSize, entrySize] = isBig ? [8, 8, 20] : [4, 2, 12];
  const offset = number(Buffer.from(head.slice(0, 16), "latin1"), wordSize, wordSize);
  if (!Number.isSafeInteger(offset)) return false;
  const directory = firstBytes(path, countSize + MOST_TAGS * entrySize, offset);
  const length = Math.min(MOST_TAGS, number(directory, 0, countSize));
  return Array.from({ length }, (_, i) => number(directory, countSize + i * entrySize, 2)).some((tag) =>
    GEOTIFF_TAGS.includes(tag),
  );
}

export function foreignOf(path: string, extension: string, head: string): Foreign | undefined {
  const root = rootElementOf(head);
  const known =
    FOREIGN.find(({ signature, roots }) => signature?.test(head) || (root && roots?.includes(root))) ??
    FOREIGN.find(({ extensions }) => extensions?.includes(extension));
  return known ?? (isWorldFile(extension, head) || isGeoTiff(path, head) ? RASTER : undefined);
}

/** Whether it places the image of its name on the ground, as a world file or a MapInfo table may. */
export function placesImage(foreign: Foreign, extension: string, head: string): boolean {
  return foreign === MAPINFO ? /Type\s+"RASTER"/i.test(head) : isWorldFile(extension, head);
}
