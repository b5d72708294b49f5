// Runs one unit of a job. A failure never escapes: it ends up in the reports of the inputs that it concerns.
import { DatumflowError, faultOf } from "../../src/features/errors.js";
import { AbortError, throwIfAborted } from "../abort.js";
import { warnIfEmptied } from "../output/emptied-output.js";
import { shownPath } from "../files/paths.js";
import { checkUnchanged, type Stamp } from "../files/stamps.js";
import { inFile, inputLabel } from "../input/input.js";
import { runInput, type Session } from "./run-input.js";
import { checkNotThere } from "../job/check-paths.js";
import { outputsOf, type InputSpec, type InputGroup } from "../job/model.js";
import type { NamedLayer } from "../output/merge-layers.js";
import { planMerged } from "../output/merged-output.js";
import { OpenOutput, type PlannedOutput } from "../output/output.js";
import { withPlannedInput } from "./plan-input.js";
import type { PlannedInput } from "../input/planned-input.js";
import type { Preview } from "../report/html/preview.js";
import { emptyReport, notesInto } from "../report/input-record.js";
import { noCounts, type InputReport } from "../report/model.js";
import { fingerprintOf, ingredientsOf, saveState, statePath, unchangedSince } from "../job/state.js";

export interface Outcome {
  readonly reports: InputReport[];
  readonly errors: readonly unknown[];
  /** For the map of an HTML report, by the index of `reports`. */
  readonly previews?: readonly (Preview | null)[];
}

/** The plans of a merged output by input, and unless the run is dry, the output itself. */
type Merged = readonly [readonly PlannedOutput[], OpenOutput?];

class GroupRun {
  readonly reports: InputReport[];
  readonly errors: unknown[] = [];
  readonly previews: (Preview | null)[] = [];
  private readonly statePath: string | undefined;
  /** Of the inputs of a merge, as they were when it was planned. */
  private readonly stamps: Stamp[] = [];
  private fingerprint: string | undefined;

  constructor(
    private readonly group: InputGroup,
    private readonly session: Session,
  ) {
    this.reports = group.specs.map(({ input }) => emptyReport(inputLabel(input.path)));
    this.statePath = session.settings.skipUnchanged ? statePath(group) : undefined;
  }

  async run(): Promise<void> {
    await (this.group.merged.length ? this.runMerged() : this.runSingle());
    const { statePath, fingerprint, reports, errors } = this;
    const ran = reports.every(({ status }) => status.startsWith("done"));
    // A shared file of rejects is written anew in each run, so an input that has some must come by again.
    const sharesRejects = this.group.specs[0].rejects?.shared && reports.some(({ rejects }) => rejects);
    if (statePath && fingerprint && ran && !sharesRejects && errors.length === 0) {
      await this.attempt(reports, () => saveState(statePath, fingerprint, reports));
    }
  }

  private runSingle(): Promise<void> {
    return this.eachInput((spec, report) =>
      withPlannedInput(spec.input, this.session, report, async (planned) => {
        await this.preview(planned, report);
        if (await this.skips(this.statePath ? [await ingredientsOf(planned)] : [])) return;
        await runInput({ spec, planned, report, merged: [] }, this.session);
      }),
    );
  }

  /** Every input is planned before the first is read, since the merged output must suit them all. */
  private async runMerged(): Promise<void> {
    const [layers, files, ingredients]: [NamedLayer[], string[], unknown[]] = [[], [], []];
    await this.eachInput((spec, report) =>
      withPlannedInput(spec.input, this.session, report, async (planned) => {
        await this.preview(planned, report);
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
          for (const output of this.group.merged) {
            const plans = await planMerged(output, layers, files, notesInto(this.reports[0]), this.group.merged);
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
    await this.eachInput(async (spec, report) => {
      // Once an input has failed, the others go on only for their own outputs.
      const index = this.reports.indexOf(report);
      const alive = this.errors.length ? [] : merged.map(([plans, open]) => [plans[index], open] as const);
      if (alive.length + spec.outputs.length === 0) return;
      for (const [plan, open] of alive) await open?.turnTo(plan);
      await withPlannedInput(spec.input, this.session, report, (planned) =>
        runInput({ spec, planned, report, merged: alive }, this.session),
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
      const files = (await open?.publish())?.map(shownPath) ?? [];
      for (const { outputs } of this.reports)
        outputs.push({ path: shownPath(output.path), format: output.format, files });
    }
  }

  private async preview(planned: PlannedInput, report: InputReport): Promise<void> {
    const { settings } = this.session;
    if (!settings.previewedInputs) return;
    const { previewOf } = await import("../report/html/preview.js");
    // An input that cannot be drawn may still be converted; if not, the run itself says why.
    this.previews[this.reports.indexOf(report)] = await previewOf(planned, settings).catch(() => null);
  }

  private async skips(ingredients: readonly unknown[]): Promise<boolean> {
    if (!this.statePath) return false;
    this.fingerprint = await fingerprintOf(this.group, this.session.settings, ingredients);
    const earlier = unchangedSince(this.statePath, this.fingerprint);
    if (!earlier) checkNotThere(outputsOf(this.group));
    earlier?.forEach((report, index) => {
      this.reports[index] = { ...report, status: "skipped", counts: noCounts(), earlierCounts: report.counts };
    });
    return earlier !== undefined;
  }

  private async eachInput(work: (spec: InputSpec, report: InputReport) => Promise<void>): Promise<void> {
    for (const [index, spec] of this.group.specs.entries()) {
      const report = this.reports[index];
      if (report.status !== "failed") await this.attempt([report], () => work(spec, report));
    }
  }

  private async attempt(reports: readonly InputReport[], work: () => Promise<void>): Promise<void> {
    const { signal } = this.session;
    try {
      throwIfAborted(signal);
      await work();
    } catch (thrown) {
      const file = reports.length === 1 ? reports[0].path : this.group.merged[0].path;
      const error = signal?.aborted ? new AbortError(signal) : inFile(thrown, file);
      this.errors.push(error);
      for (const report of reports.filter(({ status }) => status !== "failed")) {
        const counts = report.outputs.length ? report.counts : noCounts();
        Object.assign(report, { status: "failed", counts, error: { file: shownPath(file), ...faultOf(error) } });
      }
    }
  }
}

export async function runGroup(group: InputGroup, session: Session): Promise<Outcome> {
  const run = new GroupRun(group, session);
  await run.run();
  return { reports: run.reports, errors: run.errors, previews: run.previews };
}

/** The outcome of a unit that never ran here. */
export function failedOutcome({ specs }: InputGroup, error: unknown): Outcome {
  const reports = specs.map(({ input }): InputReport => {
    const file = inputLabel(input.path);
    return { ...emptyReport(file), status: "failed", error: { file, ...faultOf(error) } };
  });
  return { reports, errors: [error] };
}
