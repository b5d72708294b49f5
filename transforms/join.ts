import type { z } from "zod";
import { setField, valueOf, type Batch } from "../src/features/batch.js";
import { CodedColumn } from "../src/features/columns.js";
import { counting } from "../src/features/counting.js";
import { placed, UsageError, type Problem } from "../src/features/errors.js";
import { withRowsMoved } from "../src/features/layer.js";
import type { Ledger } from "../src/features/ledger.js";
import { groupsOf, surelyLacks } from "../src/features/read-columns.js";
import { builtInStage, type PlanContext, type Zod } from "../src/features/stage.js";
import { CSV_READ_OPTIONS } from "../src/formats/csv/options.js";
import { requireFields, sampledFields, withAddedFields } from "../src/formats/known-fields.js";
import { READ_OPTIONS } from "../src/formats/options.js";
import { QUERY_OPTIONS } from "../src/formats/postgis/format.js";
import { pick, shapeOf } from "../src/options/option.js";
import { keyOf, readTable, valueOfCell, type Table } from "./join/table.js";
import { withoutPassword } from "../src/features/passwords.js";

const TABLE_OPTIONS = {
  ...READ_OPTIONS,
  ...QUERY_OPTIONS,
  ...pick(CSV_READ_OPTIONS, "delimiter", "decimal", "header", "skipLines", "types", "inferTypes"),
};

function options(zod: Zod) {
  const names = zod.union([zod.string().min(1), zod.array(zod.string().min(1)).min(1)]);
  return zod.strictObject({
    path: zod.string().min(1).describe("The table, in any format that is read."),
    key: names.describe("The features' field that is looked up, or several."),
    tableKey: names.optional().describe("Its name in the table, if that differs."),
    fields: zod
      .union([names, zod.record(zod.string(), zod.string().min(1))])
      .optional()
      .describe("The fields to take (default: all but the key), or their new names by those in the table."),
    unmatched: zod
      .enum(["keep", "reject", "filter"])
      .optional()
      .describe("For a feature without a row (default: keep)."),
    format: zod.string().optional().describe("The table's format, where the extension does not tell."),
    ...shapeOf(zod, TABLE_OPTIONS),
  });
}

type Options = z.infer<ReturnType<typeof options>>;

interface Params {
  readonly key: readonly string[];
  /** The new fields' names, by the table's columns. */
  readonly names: readonly string[];
  readonly rows: Table["rows"];
  readonly unmatched: NonNullable<Options["unmatched"]>;
  readonly path: string;
  /** Whether a feature may have a field that planning did not see. */
  readonly mayClash: boolean;
}

/** A job reads its table once, however many inputs it has: they are all planned with the same options. */
const tables = new WeakMap<Options, Promise<Table>>();

function badJoin(reason: string, remedy: string): UsageError {
  return new UsageError({ code: "bad-join", reason, remedy });
}

function renamesOf({ fields }: Options): Map<string, string> | undefined {
  if (typeof fields === "string" || Array.isArray(fields)) return new Map([fields].flat().map((name) => [name, name]));
  return fields && new Map(Object.entries(fields));
}

/** A reader's remedy names the flags and keys of an input, which would not reach the table. */
function withOwnKeys(remedy: string): string {
  return remedy.replace(
    /--(?:input-)?([a-z-]+)(?: \((?:config: |in a config, |input\.)[^)]*\))?/g,
    (flag, name: string) => {
      const key = name.replace(/-(\w)/g, (_dash, letter: string) => letter.toUpperCase());
      return key === "format" || Object.hasOwn(TABLE_OPTIONS, key) ? `\`join.${key}\`` : flag;
    },
  );
}

function tableOf(given: Options, { withTable }: PlanContext): Promise<Table> {
  const { key, tableKey = key, fields, unmatched, ...input } = given;
  if ([key].flat().length !== [tableKey].flat().length)
    throw badJoin("`key` and `tableKey` have different numbers of fields.", "List the same fields in the same order.");
  if (!withTable) throw badJoin("A join cannot run here.", "Run it as a stage of a pipeline.");
  const renames = renamesOf(given);
  const table =
    tables.get(given) ??
    withTable(input, (source) => readTable(source, [tableKey].flat(), renames && [...renames.keys()])).catch(
      (error: unknown) => {
        throw placed(error, ({ remedy }) => ({ remedy: withOwnKeys(remedy) }));
      },
    );
  tables.set(given, table);
  return table;
}

/** The key as a spreadsheet may have left it: without its blanks and leading zeros. */
function blurred(key: string): string {
  return key.toLowerCase().replace(/\s|\b0+(?=\d)|\.0+\b/g, "");
}

export const stage = builtInStage<Options, Params>({
  name: "join",
  summary: "Add fields from a table, such as a code list, by a key.",
  curves: "keeps",
  options,

  async plan(given, context) {
    const { unmatched = "keep" } = given;
    const path = withoutPassword(given.path);
    const key = [given.key].flat();
    await requireFields(key, context);
    const { fields: taken, rows, withoutKey, files } = await tableOf(given, context);
    if (withoutKey > 0) context.warn("empty-key", `Rows of ${path} that have no key match no feature.`);
    const renames = renamesOf(given);
    const fields = taken.map((field) => ({ ...field, name: renames?.get(field.name) ?? field.name }));
    const names = fields.map(({ name }) => name);
    const own = (await sampledFields(context)).map(({ name }) => name);
    const clash = names.find((name, index) => own.includes(name) || names.indexOf(name) < index);
    if (clash !== undefined) throw new UsageError(nameClash(clash));
    const layer = await withAddedFields(context.layer, fields, context);
    return {
      layer: unmatched === "filter" ? withRowsMoved(layer) : layer,
      params: { key, names, rows, unmatched, path, mayClash: layer.openFields },
      files,
    };
  },

  start({ key, names, rows, unmatched, path, mayClash }) {
    let blurredKeys: Set<string> | undefined;
    const fate = { keep: "have nulls in its fields", filter: "were left out", reject: "" }[unmatched];
    const warning = `Features whose "${key.join('", "')}" is not in ${path} ${fate}.`;
    const nearMatch = `Keys differ from those of ${path} only in leading zeros, blanks or letter case. Make them alike with compute, as in padLeft(code, 5, '0').`;
    const isNearMatch = (text: string): boolean =>
      (blurredKeys ??= new Set(Array.from(rows.keys(), blurred))).has(blurred(text));
    return (batch, ledger) => {
      const count = batch.rows.length;
      const groups = key.length === 1 ? groupsOf(batch, key[0]) : undefined;
      const codes = groups?.codes ?? counting(0, count);
      const texts = Array.from(groups?.firsts ?? codes, (first) => keyOf(key, (name) => valueOf(batch, first, name)));
      const found = texts.map((text) => (text === undefined ? undefined : rows.get(text)));
      if (mayClash && !surelyLacks(batch, names)) rejectClashes(batch, names, ledger);
      if (found.includes(undefined)) {
        const areNear = texts.map((text, group) => !found[group] && text !== undefined && isNearMatch(text));
        for (let feature = 0; feature < count; feature++) {
          if (found[codes[feature]]) continue;
          if (unmatched === "reject") ledger.reject(batch.rows[feature], noRow(texts[codes[feature]], path));
          else ledger.warn("unmatched", warning);
          if (unmatched === "filter") ledger.filter(batch.rows[feature]);
          if (areNear[codes[feature]]) ledger.warn("near-match", nearMatch);
        }
      }
      for (const [column, name] of names.entries()) {
        const values = found.map((cells) => valueOfCell(cells?.[column]));
        setField(batch, name, groups ? new CodedColumn(values, codes) : values);
      }
      return undefined;
    };
  },
});

function rejectClashes(batch: Batch, names: readonly string[], ledger: Ledger): void {
  for (let feature = 0; feature < batch.rows.length; feature++) {
    const name = names.find((one) => valueOf(batch, feature, one) !== undefined);
    if (name !== undefined) ledger.reject(batch.rows[feature], nameClash(name));
  }
}

function noRow(key: string | undefined, path: string): Problem {
  const reason = key === undefined ? "The feature has no key." : `The key ${key.slice(0, 100)} is not in ${path}.`;
  return { code: "unmatched", reason, remedy: "Mend the key, add it to the table, or set `unmatched: keep`." };
}

function nameClash(name: string): Problem {
  const remedy = `Leave it out of \`fields\`, or rename it there: \`fields: { ${name}: other_name }\`.`;
  return { code: "field-clash", reason: `The joined field "${name}" would replace another of that name.`, remedy };
}
