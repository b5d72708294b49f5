// The options at the top of a config, which `convert` and `run` take as flags.
import {
  choice,
  integer,
  NON_EMPTY_TEXT,
  oneOrMany,
  PATH,
  refuse,
  SWITCH,
  type TextKind,
} from "../../src/options/kinds.js";
import { mapping, option, type Values } from "../../src/options/option.js";

const COUNT = integer(0);
const SHARE = /^\d+(\.\d+)?\s*%$/;

const COUNT_OR_SHARE: TextKind<number | string> = {
  schema: (zod) =>
    zod.union([COUNT.schema(zod), zod.string().regex(SHARE, 'must be a count, or a share such as "0.5%"')]),
  parse(text) {
    if (/^\d+$/.test(text)) return COUNT.parse(text);
    return SHARE.test(text) ? text : refuse("a count such as 10, or a share such as 0.5%");
  },
};

/** What becomes of bad features. */
export const REJECT_OPTIONS = {
  onError: option(choice(["fail", "skip"]), "whether a bad feature fails its input (default) or is set aside", {
    argument: "action",
  }),
  rejects: option(PATH, "where skipped features go, as NDJSON; by default beside the output", {
    argument: "file",
    isPath: true,
  }),
  maxRejects: option(COUNT_OR_SHARE, 'the most rejects per input: a count, or a share such as "0.5%"', {
    argument: "limit",
  }),
};

const EXPECT_OPTIONS = {
  minFeatures: option(COUNT, "fail an input that gives fewer features, before anything is replaced", {
    argument: "count",
  }),
  maxChange: option(
    COUNT_OR_SHARE,
    'fail if an output\'s count would change by more: a count, or a share such as "20%"',
    {
      argument: "limit",
    },
  ),
  fields: option(oneOrMany(NON_EMPTY_TEXT), "fail an input that lacks this field; there may be several", {
    flag: "expect-field",
    argument: "name",
  }),
  allowNoInput: option(SWITCH, "succeed, and write nothing, if no file matches the input's pattern"),
};

export type Expectations = Values<typeof EXPECT_OPTIONS>;

export const JOB_OPTIONS = {
  overwrite: option(SWITCH, "replace outputs that exist"),
  ...REJECT_OPTIONS,
  expect: mapping(EXPECT_OPTIONS, "what each delivery must be like"),
  report: option(oneOrMany(PATH), "where the report goes: .json or .html; there may be several", {
    argument: "file",
    isPath: true,
  }),
  gridDir: option(oneOrMany(PATH), "a folder in which grids are looked for first; there may be several", {
    argument: "dir",
    isPath: true,
  }),
  skipUnchanged: option(SWITCH, "skip inputs whose outputs are up to date"),
  dryRun: option(SWITCH, "print the plan, and write nothing"),
  workers: option(integer(0, 256), "threads that transform, the main one included (default: one per core, at most 4)", {
    argument: "count",
  }),
  concurrency: option(integer(1), "inputs that run side by side (default: 4)", { argument: "count" }),
  chunkSize: option(integer(1), "bytes of an input that a worker takes at once (default: 524288)", {
    argument: "bytes",
  }),
  queue: option(NON_EMPTY_TEXT, "the URL of a Redis server, through which `datumflow worker`s do the work", {
    argument: "redis-url",
  }),
  quiet: option(SWITCH, "print only warnings and errors", { short: "q" }),
  logFormat: option(choice(["text", "json"]), "the form of the messages on stderr (default: text)", {
    argument: "format",
  }),
};
