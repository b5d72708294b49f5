// The options of reproject that are flags too. They stand apart so that a command can list them without loading the stage.
import {
  choice,
  nonNegative,
  NUMBER,
  parseNumber,
  refuse,
  SWITCH,
  TEXT,
  TEXT_OR_NUMBER,
  type Kind,
} from "../../src/options/kinds.js";
import { mapping, option, schemaOf, type Option, type Values } from "../../src/options/option.js";

export interface VelocityFields {
  east: string;
  north: string;
  up?: string;
}

const VELOCITY_FIELDS: Kind<VelocityFields> = {
  schema(zod) {
    const field = (direction: string): Option<string> => option(TEXT, `the field of the velocity ${direction}`);
    const [east, north, up] = ["east", "north", "up"].map((direction) => schemaOf(zod, field(direction)));
    return zod.strictObject({ east, north, up: up.optional() });
  },
};

function constantVelocity(direction: string): Option<number> {
  return option(NUMBER, `the velocity ${direction} of all points, in metres a year`, { flag: false });
}

/** One mapping in place of a union, so that a mistyped key is reported as that. `planMotion` checks the combination. */
const VELOCITY_MEMBERS = {
  plate: option(TEXT, "the tectonic plate on which the points lie, such as Eurasia", { argument: "name" }),
  model: option(choice(["ITRF2014", "NNR-NUVEL-1A"]), "the plate model (default: ITRF2014 where it has the plate)", {
    flag: false,
  }),
  grid: option(TEXT, "a velocity grid in PROJ's GeoTIFF format", { flag: "velocity-grid", argument: "file" }),
  fields: option(
    VELOCITY_FIELDS,
    "the fields that hold each feature's velocity, in metres a year. They come out in the target frame",
    { flag: false },
  ),
  east: constantVelocity("east"),
  north: constantVelocity("north"),
  up: constantVelocity("up"),
};

export type VelocityOption = Values<typeof VELOCITY_MEMBERS>;

function parseVelocity(text: string): VelocityOption {
  const parts = text.split(",").map((part) => part.trim());
  if (parts.length === 1) return /[./\\]/.test(text) ? { grid: text } : { plate: text };
  if (parts.length > 3) refuse("east,north or east,north,up");
  if (parts.every((part) => Number.isNaN(Number(part))))
    return { fields: { east: parts[0], north: parts[1], up: parts.at(2) } };
  const [east, north, up = 0] = parts.map(parseNumber);
  return { east, north, up };
}

const velocity = mapping(VELOCITY_MEMBERS, "the velocity in the source frame: metres a year, or fields that hold them");

export const TARGET_OPTIONS = {
  to: option(TEXT_OR_NUMBER, 'the target CRS: a code, WKT, PROJ string, .prj file, or "utm" for the data\'s zone', {
    argument: "crs",
  }),
};

/** Which operation is used, and what it must meet. */
export const CHOICE_OPTIONS = {
  operation: option(TEXT_OR_NUMBER, "the operation's code, or offshore-norway or north-sea-formulae", {
    argument: "code",
  }),
  grid: option(TEXT, "a horizontal grid file for the datum shift", { argument: "file" }),
  gridInverse: option(SWITCH, "the grid runs from the target datum to the source datum"),
  geoid: option(TEXT, "a geoid grid file, in place of the one that the registry names", { argument: "file" }),
  heightGrid: option(TEXT, "a grid or triangulation of offsets between two vertical datums", { argument: "file" }),
  heightGridInverse: option(SWITCH, "those offsets run from the target's heights to the source's"),
  accuracy: option(nonNegative("metres"), "fail unless the stated accuracy is this good, in metres", {
    argument: "metres",
  }),
  allowBallpark: option(SWITCH, "where no operation is known, go on without a datum shift"),
  areaCheck: option(SWITCH, "false accepts points far outside the systems' areas of use", {
    flag: false,
    negation: "accept points far outside the systems' areas of use",
  }),
};

/** Moves the points in time, before the change of frame. */
const MOTION_OPTIONS = {
  toEpoch: option(TEXT_OR_NUMBER, "move the points to this decimal year or ISO date, with a velocity", {
    argument: "time",
  }),
  velocity: option({ ...velocity.kind, parse: parseVelocity }, velocity.help, {
    members: VELOCITY_MEMBERS,
    argument: "east,north,up",
  }),
};

export const OPERATION_OPTIONS = { ...CHOICE_OPTIONS, ...MOTION_OPTIONS };
