// PROJ's Geodetic TIFF grids: GeoTIFF in degrees, described by GDAL's metadata tag.
import { ARCSECOND, DEGREE } from "../geodesy/operation.js";
import type { GridFile } from "./grid-file.js";
import type { Grid } from "./grid.js";
import type { GridContent } from "./kinds.js";
import { Lattice, type LatticeLayout } from "./lattice.js";
import { sampleCount, tiffBlocks } from "./tiff-blocks.js";
import { readDirectories, type Directory } from "./tiff-directory.js";

const TAG = { subfileType: 254, pixelScale: 33550, tiePoint: 33922, matrix: 34264, geoKeys: 34735, metadata: 42112 };
const GEO_KEY = { modelType: 1024, rasterType: 1025, geodeticCrs: 2048 };
const GEOGRAPHIC_MODEL = 2;
const PIXEL_IS_POINT = 2;
const USER_DEFINED = 32767;

/** What a kind of grid needs: a pattern for each band's description, and the units, the default first. */
const CONTENTS = {
  horizontal: {
    bands: [/^longitude_offset$/, /^latitude_offset$/],
    unnamed: [1, 0],
    units: { "arc-second": ARCSECOND, degree: DEGREE, radian: 1 },
  },
  vertical: {
    bands: [/^(geoid_undulation|vertical_offset|hydroid_height|ellipsoidal_height_offset)$/],
    unnamed: [0],
    units: { metre: 1, meter: 1, m: 1, "US survey foot": 1200 / 3937, foot: 0.3048 },
  },
  velocity: {
    bands: [/^east_velocity$/, /^north_velocity$/, /^up_velocity$/],
    unnamed: [0, 1, 2],
    units: { "millimetres per year": 1e-3, "metres per year": 1 },
  },
};

interface Image {
  readonly directory: Directory;
  /** A metadata item of the image, or of one of its samples. */
  item(name: string, sample?: number): string | undefined;
}

export function readGeoTiff(file: GridFile): GridContent {
  const directories = readDirectories(file).filter(isGrid);
  if (directories.length === 0) throw file.damaged("it holds no image");
  const images = imagesOf(directories);
  const kind = (["horizontal", "velocity", "vertical"] as const).find((candidate) => samplesOf(images[0], candidate));
  if (!kind)
    throw file.unsupported(`it holds ${images[0].item("TYPE") ?? "other values than shifts, heights or velocities"}`);
  const heightLattices = kind === "horizontal" ? latticesOf(file, images.filter(hasHeightOffset), "vertical") : [];
  const [source, target] = [geoKey(directories[0], GEO_KEY.geodeticCrs), images[0].item("target_crs_epsg_code")];
  return {
    kind,
    lattices: latticesOf(file, images, kind),
    heightLattices: heightLattices.length > 0 ? heightLattices : undefined,
    source: source && source !== USER_DEFINED ? `EPSG:${source}` : undefined,
    target: target && `EPSG:${target}`,
  };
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

/** Which samples hold the bands of `kind`; undefined if the image is of another kind. */
function samplesOf(image: Image, kind: Grid["kind"]): number[] | undefined {
  const descriptions = descriptionsOf(image);
  const { bands, unnamed } = CONTENTS[kind];
  if (descriptions.some(Boolean)) {
    const samples = bands.map((pattern) => descriptions.findIndex((description) => pattern.test(description)));
    return samples.includes(-1) ? undefined : samples;
  }
  const type = image.item("TYPE");
  const fits = type ? type.startsWith(kind.toUpperCase()) : kind !== "velocity" && descriptions.length === bands.length;
  return fits && descriptions.length >= bands.length ? unnamed : undefined;
}

function latticesOf(file: GridFile, images: readonly Image[], kind: Grid["kind"]): Lattice[] {
  const outermost: Lattice[] = [];
  for (const image of images) {
    const samples = samplesOf(image, kind);
    if (samples) nest(outermost, latticeOf(file, image, kind, samples));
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

function latticeOf(file: GridFile, image: Image, kind: Grid["kind"], samples: readonly number[]): Lattice {
  const units = new Map<string, number>(Object.entries(CONTENTS[kind].units));
  const factors = samples.map((sample) => {
    const unit = image.item("UNITTYPE", sample) || [...units.keys()][0];
    const factor = units.get(unit);
    if (!factor) throw file.unsupported(`its unit is "${unit}"`);
    // PROJ heeds the direction only of a band that says what it is, and files rely on that.
    return image.item("DESCRIPTION", sample) && image.item("positive_value", sample) === "west" ? -factor : factor;
  });
  const bands = samples.map((sample) => ({
    sample,
    scale: Number(image.item("SCALE", sample) ?? 1),
    offset: Number(image.item("OFFSET", sample) ?? 0),
  }));
  const method = image.item("interpolation_method") ?? "bilinear";
  if (method !== "bilinear" && method !== "biquadratic") throw file.unsupported(`its interpolation is "${method}"`);
  const layout = { ...placeOf(file, image.directory), ...tiffBlocks(file, image.directory, bands) };
  return new Lattice({ ...layout, factors, biquadratic: method === "biquadratic" }, file);
}

function placeOf(
  file: GridFile,
  directory: Directory,
): Pick<LatticeLayout, "longitude" | "latitude" | "longitudeStep" | "latitudeStep"> {
  if ((geoKey(directory, GEO_KEY.modelType) ?? GEOGRAPHIC_MODEL) !== GEOGRAPHIC_MODEL) {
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
    longitude: ((matrix[3] ?? x - column * stepX) + toNode * stepX) * DEGREE,
    latitude: ((matrix[7] ?? y - row * stepY) + toNode * stepY) * DEGREE,
    longitudeStep: stepX * DEGREE,
    latitudeStep: stepY * DEGREE,
  };
}
