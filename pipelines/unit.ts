// Runs one unit of a job. A failure never escapes: it ends up in the reports of the inputs that it concerns.
import { DatumflowError, faultOf } from "../src/features/errors.js";
import { AbortError, throwIfAborted } from "./abort.js";
import { warnIfEmptied } from "./emptied-output.js";
import { shownPath } from "./files/paths.js";
import { checkUnchanged, type Stamp } from "./files/stamps.js";
import { inFile, inputLabel } from "./input.js";
import { runItem, type Session } from "./item.js";
import { checkNotThere } from "./job/check-paths.js";
import { outputsOf, type Item, type Unit } from "./job/model.js";
import type { NamedLayer } from "./merge.js";
import { planMerged } from "./merged-output.js";
import { OpenOutput, type PlannedOutput } from "./output.js";
import { withPlannedInput, type PlannedInput } from "./plan-input.js";
import type { Sketch } from "./report/html/sketch.js";
import { emptyReport, notesInto } from "./report/input-record.js";
import { noCounts, type InputReport } from "./report/model.js";
import { fingerprintOf, ingredientsOf, saveState, statePath, unchangedSince } from "./state.js";

export interface Outcome {
  readonly reports: InputReport[];
  readonly errors: readonly unknown[];
  /** For the map of an HTML report, by the index of `reports`. */
  readonly sketches?: readonly (Sketch | null)[];
}

/** The plans of a merged output by input, and unless the run is dry, the output itself. */
type Merged = readonly [readonly PlannedOutput[], OpenOutput?];

class UnitRun {
  readonly reports: InputReport[];
  readonly errors: unknown[] = [];
  readonly sketches: (Sketch | null)[] = [];
  private readonly statePath: string | undefined;
  /** Of the inputs of a merge, as they were when it was planned. */
  private readonly stamps: Stamp[] = [];
  private fingerprint: string | undefined;

  constructor(
    private readonly unit: Unit,
    private readonly session: Session,
  ) {
    this.reports = unit.items.map(({ input }) => emptyReport(inputLabel(input.path)));
    this.statePath = session.settings.skipUnchanged ? statePath(unit) : undefined;
  }

  async run(): Promise<void> {
    await (this.unit.merged.length ? this.runMerged() : this.runSingle());
    const { statePath, fingerprint, reports, errors } = this;
    const ran = reports.every(({ status }) => status.startsWith("done"));
    // A shared file of rejects is written anew in each run, so an input that has some must come by again.
    const sharesRejects = this.unit.items[0].rejects?.shared && reports.some(({ rejects }) => rejects);
    if (statePath && fingerprint && ran && !sharesRejects && errors.length === 0) {
      await this.attempt(reports, () => saveState(statePath, fingerprint, reports));
    }
  }

  private runSingle(): Promise<void> {
    return this.eachItem((item, report) =>
      withPlannedInput(item.input, this.session, report, async (planned) => {
        await this.sketch(planned, report);
        if (await this.skips(this.statePath ? [await ingredientsOf(planned)] : [])) return;
        await runItem({ item, planned, report, merged: [] }, this.session);
      }),
    );
  }

  /** Every input is planned before the first is read, since the merged output must suit them all. */
  private async runMerged(): Promise<void> {
    const [layers, files, ingredients]: [NamedLayer[], string[], unknown[]] = [[], [], []];
    await this.eachItem((item, report) =>
      withPlannedInput(item.input, this.session, report, async (planned) => {
        await this.sketch(planned, report);
        layers.push({ file: report.path, layer: planned.layer });
        files.push(...planned.input.files);
        this.stamps.push(...planned.input.stamps);
        if (this.statePath) ingredients.push(await ingredientsOf(planned));
      }),
    );
    const merged: Merged[] = [];
    await this.attempt(this.reports, async () => {
      try {
        if (this.errors.length === 0) {
          if (await this.skips(ingredients)) return;
          for (const output of this.unit.merged) {
            const plans = await planMerged(output, layers, files, notesInto(this.reports[0]), this.unit.merged);
            merged.push([plans, this.session.settings.dryRun ? undefined : await OpenOutput.begin(plans[0])]);
          }
        }
        await this.fillMerged(merged);
      } finally {
        for (const [, output] of merged) await output?.close();
      }
    });
  }

  private async fillMerged(merged: readonly Merged[]): Promise<void> {
    await this.eachItem(async (item, report) => {
      // Once an input has failed, the others go on only for their own outputs.
      const index = this.reports.indexOf(report);
      const alive = this.errors.length ? [] : merged.map(([plans, open]) => [plans[index], open] as const);
      if (alive.length + item.outputs.length === 0) return;
      for (const [plan, open] of alive) await open?.turnTo(plan);
      await withPlannedInput(item.input, this.session, report, (planned) =>
        runItem({ item, planned, report, merged: alive }, this.session),
      );
    });
    if (this.errors.length) {
      const reason = "The merged output was not written, because one of its inputs failed.";
      throw new DatumflowError({ code: "merge-failed", reason, remedy: "Mend that input, and run again." });
    }
    checkUnchanged(this.stamps);
    const isEmpty = this.reports.every(({ counts }) => counts.written === 0);
    for (const [, open] of merged) {
      await open?.finish();
      if (open && isEmpty) await warnIfEmptied(open, notesInto(this.reports[0]).warn);
    }
    checkUnchanged(this.stamps);
    throwIfAborted(this.session.signal);
    for (const [[{ output }], open] of merged) {
      const files = open?.publish().map(shownPath) ?? [];
      for (const { outputs } of this.reports)
        outputs.push({ path: shownPath(output.path), format: output.format, files });
    }
  }

  private async sketch(planned: PlannedInput, report: InputReport): Promise<void> {
    const { settings } = this.session;
    if (!settings.sketchedInputs) return;
    const { sketchOf } = await import("./report/html/sketch.js");
    // An input that cannot be drawn may still be converted; if not, the run itself says why.
    this.sketches[this.reports.indexOf(report)] = await sketchOf(planned, settings).catch(() => null);
  }

  private async skips(ingredients: readonly unknown[]): Promise<boolean> {
    if (!this.statePath) return false;
    this.fingerprint = await fingerprintOf(this.unit, this.session.settings, ingredients);
    const earlier = unchangedSince(this.statePath, this.fingerprint);
    if (!earlier) checkNotThere(outputsOf(this.unit));
    earlier?.forEach((report, index) => {
      this.reports[index] = { ...report, status: "skipped", counts: noCounts(), earlierCounts: report.counts };
    });
    return earlier !== undefined;
  }

  private async eachItem(work: (item: Item, report: InputReport) => Promise<void>): Promise<void> {
    for (const [index, item] of this.unit.items.entries()) {
      const report = this.reports[index];
      if (report.status !== "failed") await this.attempt([report], () => work(item, report));
    }
  }

  private async attempt(reports: readonly InputReport[], work: () => Promise<void>): Promise<void> {
    const { signal } = this.session;
    try {
      throwIfAborted(signal);
      await work();
    } catch (thrown) {
      const file = reports.length === 1 ? reports[0].path : this.unit.merged[0].path;
      const error = signal?.aborted ? new AbortError(signal) : inFile(thrown, file);
      this.errors.push(error);
      for (const report of reports.filter(({ status }) => status !== "failed")) {
        const counts = report.outputs.length ? report.counts : noCounts();
        Object.assign(report, { status: "failed", counts, error: { file: shownPath(file), ...faultOf(error) } });
      }
    }
  }
}

export async function runUnit(unit: Unit, session: Session): Promise<Outcome> {
  const run = new UnitRun(unit, session);
  await run.run();
  return { reports: run.reports, errors: run.errors, sketches: run.sketches };
}

/** The outcome of a unit that never ran here. */
export function failedOutcome({ items }: Unit, error: unknown): Outcome {
  const reports = items.map(({ input }): InputReport => {
    const file = inputLabel(input.path);
    return { ...emptyReport(file), status: "failed", error: { file, ...faultOf(error) } };
  });
  return { reports, errors: [error] };
}
