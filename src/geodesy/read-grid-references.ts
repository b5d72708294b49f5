// Reads the references that grid-references.ts writes, and UTM coordinates with their band.
import {
  MGRS_LETTERS,
  NATIONAL_GRID_LETTERS,
  POLAR_EAST,
  POLAR_ORIGIN,
  POLAR_WEST,
  SQUARE,
} from "./grid-references.js";

export interface GridReference {
  readonly kind: "mgrs" | "utm" | "national-grid";
  /** 1 to 60; 0 on the polar grids and the National Grid. */
  readonly zone: number;
  readonly isSouth: boolean;
  /** In metres, of the square's south-west corner. */
  readonly easting: number;
  readonly northing: number;
  /** The side of the square that it names, in metres; 0 for UTM, which names a point. */
  readonly size: number;
  /** The latitudes of its band in degrees, where the letter is one beyond doubt. */
  readonly band?: readonly [south: number, north: number];
  /** Whether its S was taken for the band, though it might mean the southern hemisphere. */
  readonly isDoubtful?: boolean;
}

const MOST_CHARACTERS = 64;
const BANDS = "CDEFGHJKLMNPQRSTUVWX";
/** MGRS rows repeat after this many metres. */
const ROW_CYCLE = 20 * SQUARE;
/** Metres of northing per degree of latitude, to within 25 km up to 84°: enough to choose among cycles of 2,000 km. */
const PER_DEGREE = 111_000;
/** The northings of 32°N and 40°N, the edges of band S, with their curvature within a zone. */
const BAND_S = [3_540_000, 4_435_000];

const DIGITS = String.raw`(?: ?(\d+)(?:[ ,]+(\d+))?)?$`;
const MGRS = new RegExp(String.raw`^(\d{1,2})? ?([A-Z]) ?([A-Z]) ?([A-Z])${DIGITS}`);
const NATIONAL_GRID = new RegExp(`^([HJNOST])([A-HJ-Z])${DIGITS}`);
const UTM =
  /^(?:UTM ?)?(\d{1,2}) ?([A-Z])[ ,;]+(?:E ?)?(\d{6}(?:[.,]\d+)?)(?: ?M?E)?[ ,;]+(?:N ?)?(\d{1,8}(?:[.,]\d+)?)(?: ?M?N)?$/;

/** Metres east and north within the square of 100 km, and the side of the square that the digits name. */
function withinSquare(first = "", second = ""): [east: number, north: number, size: number] | undefined {
  const all = first + second;
  const count = all.length / 2;
  if (!Number.isInteger(count) || count > 8 || (second && second.length !== count)) return undefined;
  const metres = (digits: string): number => Number(`${digits || 0}e${5 - count}`);
  return [metres(all.slice(0, count)), metres(all.slice(count)), metres("1")];
}

function bandOf(letter: string): GridReference["band"] {
  const south = 8 * BANDS.indexOf(letter) - 80;
  return BANDS.includes(letter) ? [south, letter === "X" ? 84 : south + 8] : undefined;
}

type Square = Pick<GridReference, "zone" | "isSouth" | "easting" | "northing" | "band">;

function polarSquare(half: string, columnLetter: string, rowLetter: string): Square | undefined {
  const [isSouth, isWest] = ["AB".includes(half), "AY".includes(half)];
  const column = (isWest ? POLAR_WEST : POLAR_EAST).indexOf(columnLetter);
  const row = MGRS_LETTERS.indexOf(rowLetter);
  const fromPole = isWest ? column - POLAR_WEST.length : column;
  if (!"ABYZ".includes(half) || column < 0 || row < 0) return undefined;
  const [easting, northing] = [POLAR_ORIGIN + fromPole * SQUARE, (row + (isSouth ? 8 : 13)) * SQUARE];
  return { zone: 0, isSouth, easting, northing, band: isSouth ? [-90, -80] : [84, 90] };
}

function zoneSquare(zone: number, letter: string, columnLetter: string, rowLetter: string): Square | undefined {
  const band = bandOf(letter);
  const column = MGRS_LETTERS.indexOf(columnLetter) - ((zone - 1) % 3) * 8;
  const row = MGRS_LETTERS.indexOf(rowLetter);
  if (!band || zone < 1 || zone > 60 || column < 0 || column > 7 || row < 0 || row > 19) return undefined;
  const isSouth = band[0] < 0;
  const inCycle = ((row + (zone % 2 ? 0 : 15)) % 20) * SQUARE;
  const middle = ((band[0] + band[1]) / 2) * PER_DEGREE + (isSouth ? 100 * SQUARE : 0);
  const northing = inCycle + ROW_CYCLE * Math.round((middle - inCycle) / ROW_CYCLE);
  return { zone, isSouth, easting: (column + 1) * SQUARE, northing, band };
}

function nationalSquare(first: string, second: string): Square | undefined {
  const [outer, inner] = [first, second].map((letter) => NATIONAL_GRID_LETTERS.indexOf(letter));
  const column = 5 * ((outer % 5) - 2) + (inner % 5);
  const row = 5 * (3 - Math.floor(outer / 5)) + 4 - Math.floor(inner / 5);
  return column < 7 && row < 13
    ? { zone: 0, isSouth: false, easting: column * SQUARE, northing: row * SQUARE }
    : undefined;
}

function inSquare(
  kind: GridReference["kind"],
  square: Square | undefined,
  digits: string[],
): GridReference | undefined {
  const within = withinSquare(digits[0], digits[1]);
  if (!square || !within) return undefined;
  return {
    ...square,
    kind,
    easting: square.easting + within[0],
    northing: square.northing + within[1],
    size: within[2],
  };
}

/** Many write N and S for the hemisphere. N is northern either way, and an S outside band S can only be southern. */
function utmPoint([zoneText, letter, ...numbers]: string[]): GridReference | undefined {
  const [zone, easting, northing] = [zoneText, ...numbers].map((text) => Number(text.replace(",", ".")));
  const band = bandOf(letter);
  if (!band || zone < 1 || zone > 60 || northing > 100 * SQUARE) return undefined;
  const point = { kind: "utm", zone, easting, northing, size: 0 } as const;
  if (letter === "N") return { ...point, isSouth: false };
  if (letter !== "S") return { ...point, isSouth: band[0] < 0, band };
  const isInBand = northing >= BAND_S[0] && northing <= BAND_S[1];
  return { ...point, isSouth: !isInBand, isDoubtful: isInBand };
}

/** Such as "32U 395054 5758234", "32ULC9505458234" or "TG 51409 13177", in either case. Undefined for any other text. */
export function parseGridReference(given: string): GridReference | undefined {
  if (given.length > MOST_CHARACTERS) return undefined;
  const text = given.trim().replace(/\s+/g, " ").toUpperCase();
  const utm = UTM.exec(text);
  if (utm) return utmPoint(utm.slice(1));
  const national = NATIONAL_GRID.exec(text);
  if (national) return inSquare("national-grid", nationalSquare(national[1], national[2]), national.slice(3));
  const [, zone, band, column, row, ...digits] = MGRS.exec(text) ?? [];
  if (!band) return undefined;
  return inSquare("mgrs", zone ? zoneSquare(Number(zone), band, column, row) : polarSquare(band, column, row), digits);
}
