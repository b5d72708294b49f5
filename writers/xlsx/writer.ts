import { UsageError } from "../../src/features/errors.js";
import { tableFields, warnOfFieldNotes } from "../../src/formats/declared-fields.js";
import { textPrecision } from "../../src/formats/precision.js";
import type { Assembler, Writer } from "../../src/formats/writer.js";
import type { SheetNative } from "../../src/formats/xlsx/native.js";
import { prjText, sidecarNames, writeSidecar } from "../sidecars.js";
import { editEncoder, planRewrite, type RewritePlan } from "./edits.js";
import { rowEncoder, type SheetPlan } from "./new-rows.js";
import { newWorkbookAssembler } from "./new-workbook.js";
import { rewritingAssembler } from "./rewrite.js";

/** `crs` tells sheets in different systems apart, for which no one .prj is true. */
type Plan = (RewritePlan | SheetPlan) & { readonly crs: string | undefined };

export const writer: Writer<Plan> = {
  async plan(context) {
    const { layer, options, path, warn } = context;
    const crs = path === "-" ? undefined : await prjText(context);
    if (layer.document && layer.native?.format === "xlsx") {
      const [from, to] = [layer.document.path, path].map((one) => /\.(xls[xm])$/i.exec(one)?.[1].toLowerCase());
      if (from && to && from !== to) throw wrongExtension(from);
      return { ...planRewrite(layer.native as SheetNative, context), crs };
    }
    if (/\.xlsm$/i.test(path)) throw wrongExtension("xlsx");
    warnOfFieldNotes(layer, warn);
    const precision = textPrecision(layer, options.precision, warn);
    return {
      name: options.layer ?? layer.name,
      fields: tableFields(layer),
      needsKeys: layer.keys === "needed",
      precision,
      crs,
    };
  },

  encoder: (plan) => ("csv" in plan ? editEncoder(plan) : rowEncoder(plan)),

  async assembler(first, destination, context) {
    const inner: Assembler =
      "csv" in first
        ? rewritingAssembler(first, destination, context)
        : newWorkbookAssembler(first, destination, context);
    const plans = new Set([first]);
    return {
      add: (encoded) => inner.add(encoded),
      async turnTo(plan) {
        plans.add(plan as Plan);
        await inner.turnTo?.(plan);
      },
      async finish(workers) {
        await inner.finish(workers);
        if (plans.size === 1 && "csv" in first && first.isOneOfSeveral) {
          const message = `Only the sheet "${first.sheet}" was transformed, so the workbook is now in two systems and gets no .prj.`;
          return context.warn("mixed-systems", message);
        }
        if (!first.crs || [...plans].some(({ crs }) => crs !== first.crs)) return;
        await writeSidecar("prj", first.crs, destination, context);
      },
    };
  },

  sidecars: (name, _options, context) => sidecarNames("prj", name, context),
};

function wrongExtension(right: string): UsageError {
  const reason = "Excel opens a workbook with macros only as .xlsm, and one without only as .xlsx.";
  return new UsageError({ code: "bad-output", reason, remedy: `Name the output .${right}.` });
}
