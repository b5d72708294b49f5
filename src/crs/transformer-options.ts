// A transformer's options, checked for callers without types: one that is passed over can cost hundreds of metres.
// The stages' schemas would do it, but zod is too large for a browser's download.
import { UsageError } from "../features/errors.js";
import type { Warn } from "../features/ledger.js";
import { nearMiss, suggestion } from "../options/nearest.js";
import type { Crs } from "./model.js";
import type { Velocity } from "./operations/motion.js";
import type { OperationOptions } from "./operations/plan.js";

export interface TransformerOptions extends OperationOptions {
  /** A number is an EPSG code. */
  readonly from: string | number | Crs;
  /** Also "utm": the zone of the `sample`. */
  readonly to: string | number | Crs;
  /** Folders in which to look for grids first. */
  readonly gridDir?: string | readonly string[];
  /** The coordinates' epoch, as a decimal year or an ISO date. A point's own fourth ordinate takes precedence. */
  readonly epoch?: number | string;
  /** Moves the points to this epoch by their `velocity`, before the change of frame. */
  readonly toEpoch?: number | string;
  /** In the source frame. */
  readonly velocity?: Velocity;
  /**
   * Some of the points that will be transformed, by which the operation is chosen. Without it the systems' areas
   * decide, and points that would have had another operation are warned of.
   */
  readonly sample?: readonly (readonly number[])[];
}

type Kind = readonly [expected: string, fits: (value: unknown) => boolean];
interface Keys {
  readonly [key: string]: Kind | Keys;
}
/** Every key, so that a new option does not compile until it is listed. */
type KeysOf<Options> = Record<keyof NonNullable<Options>, Kind | Keys>;

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

function isText(value: unknown): boolean {
  return typeof value === "string";
}

function areNumbers(value: unknown, least: number, most: number): boolean {
  if (!isList(value) || value.length < least || value.length > most) return false;
  return Array.from(value).every((item) => typeof item === "number");
}

const TEXT: Kind = ["text", isText];
const SWITCH: Kind = ["true or false", (value) => typeof value === "boolean"];
const NUMBER: Kind = ["a number", Number.isFinite];
const METRES: Kind = ["a number of metres", (value) => Number(value) >= 0];
const VECTOR: Kind = ["three numbers", (value) => areNumbers(value, 3, 3)];
const CRS: Kind = [
  "a code or a definition",
  (value) => isText(value) || typeof value === "number" || (isObject(value) && "kind" in value),
];
/** Whatever reads it says what is wrong with it. */
const CHECKED_LATER: Kind = ["", () => true];
const TERMS = { translation: VECTOR, rotation: VECTOR, scale: NUMBER };
const STATED = { inverse: SWITCH, accuracy: METRES };

const OPTIONS = {
  from: CRS,
  to: CRS,
  operation: CHECKED_LATER,
  grid: TEXT,
  gridInverse: SWITCH,
  gridDir: ["a folder or a list of them", (value) => [value].flat().every(isText)],
  geoid: TEXT,
  heightGrid: TEXT,
  heightGridInverse: SWITCH,
  accuracy: METRES,
  allowBallpark: SWITCH,
  areaCheck: SWITCH,
  epoch: CHECKED_LATER,
  toEpoch: CHECKED_LATER,
  sample: ["a list of points", (value) => Array.isArray(value) && value.every((one) => areNumbers(one, 2, Infinity))],
  velocity: {
    plate: TEXT,
    model: TEXT,
    grid: TEXT,
    east: CHECKED_LATER,
    north: CHECKED_LATER,
    up: CHECKED_LATER,
  } satisfies KeysOf<TransformerOptions["velocity"]>,
  helmert: {
    ...TERMS,
    ...STATED,
    convention: TEXT,
    translationUnit: TEXT,
    rotationUnit: TEXT,
    scaleUnit: TEXT,
    rates: TERMS,
    referenceEpoch: NUMBER,
    pivot: VECTOR,
    fullRotation: SWITCH,
  } satisfies KeysOf<TransformerOptions["helmert"]>,
  molodensky: { ...STATED, translation: VECTOR, abridged: SWITCH } satisfies KeysOf<TransformerOptions["molodensky"]>,
  offset: { ...STATED, longitude: NUMBER, latitude: NUMBER, unit: TEXT, height: NUMBER } satisfies KeysOf<
    TransformerOptions["offset"]
  >,
} satisfies KeysOf<TransformerOptions>;

export function misuse(reason: string, remedy: string): UsageError {
  return new UsageError({ code: "bad-argument", reason, remedy });
}

function checkValue(name: string, value: unknown, kind: Kind | Keys): void {
  if (value === undefined || value === null) return;
  if (Array.isArray(kind)) {
    const [expected, fits] = kind as Kind;
    if (fits(value)) return;
    throw misuse(`"${name}" must be ${expected}.`, "Change it.");
  }
  const known = Object.keys(kind);
  if (!isObject(value)) throw misuse(`"${name}" must be an object.`, `Its keys are ${known.join(", ")}.`);
  for (const [key, inner] of Object.entries(value)) {
    if (known.includes(key)) checkValue(`${name}.${key}`, inner, (kind as Keys)[key]);
    else if (inner !== undefined) throw misuse(`Unknown key "${key}" in "${name}".`, suggestion(key, known));
  }
}

/** A key that resembles no option is only warned of, since a program may hand over its whole settings. */
export function checkTransformerOptions(options: unknown, warn: Warn): void {
  if (!isObject(options) || [options.from, options.to].some((crs) => crs === undefined || crs === null)) {
    const remedy = 'Call createTransformer({ from: "EPSG:31467", to: "EPSG:25832" }).';
    throw misuse('A transformer needs one object, with "from" and "to".', remedy);
  }
  const known = Object.keys(OPTIONS);
  for (const [key, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (known.includes(key)) {
      checkValue(key, value, (OPTIONS as Keys)[key]);
      continue;
    }
    // Two edits make "to" of any short word.
    const isMisspelt = key.length > 3 && (nearMiss(key, known)?.length ?? 0) > 2;
    if (isMisspelt) throw misuse(`Unknown option "${key}".`, suggestion(key, known));
    warn("unknown-option", `"${key}" is no option of a transformer, and has no effect.`);
  }
}
