// PROJ's Geodetic TIFF grids: GeoTIFF in degrees or metres, described by GDAL's metadata tag.
import { ARCSECOND, DEGREE } from "../geodesy/operation.js";
import type { GridFile } from "./grid-file.js";
import type { GridContent } from "./kinds.js";
import { Lattice, type LatticeLayout } from "./lattice.js";
import { sampleCount, tiffBlocks } from "./tiff-blocks.js";
import { readDirectories, type Directory } from "./tiff-directory.js";

const TAG = { subfileType: 254, pixelScale: 33550, tiePoint: 33922, matrix: 34264, geoKeys: 34735, metadata: 42112 };
const GEO_KEY = { modelType: 1024, rasterType: 1025, geodeticCrs: 2048, projectedCrs: 3072 };
const PROJECTED_MODEL = 1;
const GEOGRAPHIC_MODEL = 2;
const PIXEL_IS_POINT = 2;
const USER_DEFINED = 32767;

interface Content {
  readonly kind: GridContent["kind"];
  /** A pattern for each band's description. */
  readonly bands: readonly RegExp[];
  /** The samples of a file that describes none, and how its TYPE starts. */
  readonly unnamed: readonly number[];
  readonly type: string;
  /** The default comes first. */
  readonly units: Readonly<Record<string, number>>;
}

const METRES = { metre: 1, meter: 1, m: 1 };
const DEFORMATION = "DEFORMATION_MODEL";

function displacement(...bands: RegExp[]): Content {
  return {
    kind: "displacement",
    bands,
    unnamed: [...bands.keys()],
    type: DEFORMATION,
    units: { ...METRES, degree: 1 },
  };
}

const DISPLACEMENTS: Readonly<Record<string, Content>> = {
  "3D": displacement(/^east_offset$/, /^north_offset$/, /^vertical_offset$/),
  HORIZONTAL: displacement(/^east_offset$/, /^north_offset$/),
  VERTICAL: displacement(/^vertical_offset$/),
};

const CONTENTS = {
  horizontal: {
    kind: "horizontal",
    type: "HORIZONTAL",
    bands: [/^longitude_offset$/, /^latitude_offset$/],
    unnamed: [1, 0],
    units: { "arc-second": ARCSECOND, degree: DEGREE, radian: 1 },
  },
  vertical: {
    kind: "vertical",
    type: "VERTICAL",
    bands: [/^(geoid_undulation|vertical_offset|hydroid_height|ellipsoidal_height_offset)$/],
    unnamed: [0],
    units: { ...METRES, "US survey foot": 1200 / 3937, foot: 0.3048 },
  },
  velocity: {
    kind: "velocity",
    type: "VELOCITY",
    bands: [/^east_velocity$/, /^north_velocity$/, /^up_velocity$/],
    unnamed: [0, 1, 2],
    units: { "millimetres per year": 1e-3, "metres per year": 1 },
  },
  translation: {
    kind: "translation",
    type: "GEOCENTRIC_TRANSLATION",
    bands: [/^x_translation$/, /^y_translation$/, /^z_translation$/],
    unnamed: [0, 1, 2],
    units: METRES,
  },
  projected: {
    kind: "projected",
    type: "HORIZONTAL",
    bands: [/^easting_offset$/, /^northing_offset$/],
    unnamed: [0, 1],
    units: METRES,
  },
} satisfies Record<string, Content>;

interface Image {
  readonly directory: Directory;
  /** A metadata item of the image, or of one of its samples. */
  item(name: string, sample?: number): string | undefined;
}

export function readGeoTiff(file: GridFile): GridContent {
  const directories = readDirectories(file).filter(isGrid);
  if (directories.length === 0) throw file.damaged("it holds no image");
  const images = imagesOf(directories);
  const [first] = images;
  const content = contentsFor(first).find((candidate) => samplesOf(first, candidate));
  if (!content && contentsFor(first).includes(CONTENTS.projected))
    throw file.unsupported("its nodes are not spaced in longitude and latitude");
  if (!content)
    throw file.unsupported(`it holds ${first.item("TYPE") ?? "other values than shifts, heights or velocities"}`);
  const { kind } = content;
  const samples = samplesOf(first, content) ?? [];
  const heightLattices =
    kind === "horizontal" ? latticesOf(file, images.filter(hasHeightOffset), CONTENTS.vertical) : [];
  const source = geoKey(first.directory, kind === "projected" ? GEO_KEY.projectedCrs : GEO_KEY.geodeticCrs);
  const [sourceHeights, target] = [first.item("source_crs_epsg_code"), first.item("target_crs_epsg_code")];
  const constant = samples.map((sample) => Number(first.item("constant_offset", sample) ?? 0));
  if (!constant.every((offset) => (kind === "projected" ? Number.isFinite(offset) : offset === 0))) {
    throw file.unsupported("it has a constant_offset that is not in metres east or north");
  }
  return {
    kind,
    lattices: latticesOf(file, images, content),
    heightLattices: heightLattices.length > 0 ? heightLattices : undefined,
    source: source && source !== USER_DEFINED ? `EPSG:${source}` : undefined,
    target: target && `EPSG:${target}`,
    correctsTo: correctedSystem(first.item("target_crs_wkt") ?? ""),
    holds: heldBy(first, samples[0]),
    sourceHeights: sourceHeights && `EPSG:${sourceHeights}`,
    constant,
    unit: first.item("UNITTYPE", samples[0]),
  };
}

/** By TYPE, or by the band's description. */
const HEIGHT_CONTENTS = new Map<string | undefined, GridContent["holds"]>([
  ["VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL", "geoid"],
  ["geoid_undulation", "geoid"],
  ["hydroid_height", "geoid"],
  ["VERTICAL_OFFSET_VERTICAL_TO_VERTICAL", "offsets"],
  ["vertical_offset", "offsets"],
  ["ellipsoidal_height_offset", "ellipsoid-offsets"],
]);

function heldBy(image: Image, sample: number): GridContent["holds"] {
  return HEIGHT_CONTENTS.get(image.item("TYPE")) ?? HEIGHT_CONTENTS.get(image.item("DESCRIPTION", sample));
}

function contentsFor(image: Image): Content[] {
  const { horizontal, velocity, translation, vertical, projected } = CONTENTS;
  if (geoKey(image.directory, GEO_KEY.modelType) === PROJECTED_MODEL) return [projected];
  if (image.item("TYPE") !== DEFORMATION)
    return [horizontal, velocity, translation, vertical, DISPLACEMENTS["3D"], DISPLACEMENTS.HORIZONTAL];
  const named = Object.entries(DISPLACEMENTS).find(([name]) => name === image.item("DISPLACEMENT_TYPE"));
  return named ? [named[1]] : Object.values(DISPLACEMENTS);
}

/** The name of a target that is no datum of its own, such as the "Pseudo Amersfoort" of RDNAPTRANS2018. */
function correctedSystem(wkt: string): string | undefined {
  const name = /^\w+\[(?:"|&(?:amp;)?quot;)([^"&,]{1,80})/.exec(wkt)?.[1];
  return name !== undefined && /\b(pseudo|corrected)\b/i.test(name) ? name : undefined;
}

/** As in PROJ, an image takes the items that it leaves out from the one before, unless it holds something else. */
function imagesOf(directories: readonly Directory[]): Image[] {
  let before = new Map<string, string>();
  return directories.map((directory) => {
    const own = metadataOf(directory);
    const differs = ["TYPE", "DESCRIPTION 0"].some((key) => own.has(key) && own.get(key) !== before.get(key));
    const inherited = differs ? [] : [...before].filter(([key]) => !/^(SCALE|OFFSET) /.test(key));
    const items = (before = new Map([...inherited, ...own]));
    return { directory, item: (name, sample) => items.get(sample === undefined ? name : `${name} ${sample}`) };
  });
}

/** The main image or a further page, as against an overview or a mask. */
function isGrid(directory: Directory): boolean {
  return [0, 2].includes(directory.numbers(TAG.subfileType)[0] ?? 0);
}

function metadataOf(directory: Directory): Map<string, string> {
  const items = new Map<string, string>();
  for (const [, attributes, value] of directory.text(TAG.metadata).matchAll(/<Item ([^<>]*)>([^<]*)</g)) {
    const [name, sample] = [/\bname="([^"]*)"/, /\bsample="(\d+)"/].map((pattern) => pattern.exec(attributes)?.[1]);
    if (name) items.set(sample ? `${name} ${sample}` : name, value.trim());
  }
  return items;
}

function geoKey(directory: Directory, key: number): number | undefined {
  const keys = directory.numbers(TAG.geoKeys);
  for (let at = 4; at < keys.length; at += 4) if (keys[at] === key && keys[at + 1] === 0) return keys[at + 3];
  return undefined;
}

function descriptionsOf(image: Image): string[] {
  const length = Math.min(sampleCount(image.directory), 64);
  return Array.from({ length }, (_, sample) => image.item("DESCRIPTION", sample) ?? "");
}

function hasHeightOffset(image: Image): boolean {
  return descriptionsOf(image).includes("ellipsoidal_height_offset");
}

/** Which samples hold the bands of `content`; undefined if the image is of another kind. */
function samplesOf(image: Image, content: Content): readonly number[] | undefined {
  const descriptions = descriptionsOf(image);
  const { bands, unnamed } = content;
  if (descriptions.some(Boolean)) {
    const samples = bands.map((pattern) => descriptions.findIndex((description) => pattern.test(description)));
    return samples.includes(-1) ? undefined : samples;
  }
  const type = image.item("TYPE");
  const fits = type
    ? type.startsWith(content.type)
    : [CONTENTS.horizontal, CONTENTS.vertical].some((plain) => plain === content) &&
      descriptions.length === bands.length;
  return fits && descriptions.length >= bands.length ? unnamed : undefined;
}

function latticesOf(file: GridFile, images: readonly Image[], content: Content): Lattice[] {
  const outermost: Lattice[] = [];
  for (const image of images) {
    const samples = samplesOf(image, content);
    if (samples) nest(outermost, latticeOf(file, image, content, samples));
  }
  return outermost;
}

/** A sub-grid follows its parent in the file and lies within it, so names are not needed. */
function nest(siblings: Lattice[], lattice: Lattice): void {
  const margin = 1e-4 * Math.abs(lattice.layout.latitudeStep);
  const parent = siblings.find(
    ({ west, east, south, north }) =>
      Math.max(west - lattice.west, lattice.east - east, south - lattice.south, lattice.north - north) <= margin,
  );
  if (parent) nest(parent.children, lattice);
  else siblings.push(lattice);
}

function latticeOf(file: GridFile, image: Image, content: Content, samples: readonly number[]): Lattice {
  const units = new Map<string, number>(Object.entries(content.units));
  const factors = samples.map((sample) => {
    const unit = image.item("UNITTYPE", sample) || [...units.keys()][0];
    const factor = units.get(unit);
    if (!factor) throw file.unsupported(`its unit is "${unit}"`);
    // PROJ heeds the direction only of a band that says what it is, and files rely on that.
    const direction = image.item("DESCRIPTION", sample) && image.item("positive_value", sample);
    return direction === "west" || (content.kind === "projected" && direction === "south") ? -factor : factor;
  });
  const bands = samples.map((sample) => ({
    sample,
    scale: Number(image.item("SCALE", sample) ?? 1),
    offset: Number(image.item("OFFSET", sample) ?? 0),
  }));
  const method = image.item("interpolation_method") ?? "bilinear";
  if (method !== "bilinear" && method !== "biquadratic") throw file.unsupported(`its interpolation is "${method}"`);
  const projected = content.kind === "projected";
  const layout = {
    projected,
    ...placeOf(file, image.directory, projected),
    ...tiffBlocks(file, image.directory, bands),
  };
  return new Lattice({ ...layout, factors, biquadratic: method === "biquadratic" }, file);
}

function placeOf(
  file: GridFile,
  directory: Directory,
  projected: boolean,
): Pick<LatticeLayout, "longitude" | "latitude" | "longitudeStep" | "latitudeStep"> {
  const unit = projected ? 1 : DEGREE;
  if ((geoKey(directory, GEO_KEY.modelType) ?? GEOGRAPHIC_MODEL) !== (projected ? PROJECTED_MODEL : GEOGRAPHIC_MODEL)) {
    throw file.unsupported("its nodes are not spaced in longitude and latitude");
  }
  const matrix = directory.numbers(TAG.matrix);
  if (matrix[1] || matrix[4]) throw file.unsupported("it is rotated");
  const [scaleX = NaN, scaleY = NaN] = directory.numbers(TAG.pixelScale);
  const [column = NaN, row = NaN, , x = NaN, y = NaN] = directory.numbers(TAG.tiePoint);
  const [stepX, stepY] = [matrix[0] ?? scaleX, matrix[5] ?? -scaleY];
  // Otherwise the place given is the corner of a pixel, whose centre is the node.
  const toNode = geoKey(directory, GEO_KEY.rasterType) === PIXEL_IS_POINT ? 0 : 0.5;
  return {
    longitude: ((matrix[3] ?? x - column * stepX) + toNode * stepX) * unit,
    latitude: ((matrix[7] ?? y - row * stepY) + toNode * stepY) * unit,
    longitudeStep: stepX * unit,
    latitudeStep: stepY * unit,
  };
}
