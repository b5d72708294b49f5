// A holding has several datums, and --grid or --operation is meant for one of them.
import type { StageConfig } from "../../pipelines/config/types.js";
import { sameCrs } from "../../src/crs/compare.js";
import { horizontalCrsOf } from "../../src/crs/identify.js";
import type { Crs, GeodeticDatum } from "../../src/crs/model.js";
import { datumLabel } from "../../src/crs/operations/describe.js";
import { checkRequest, requestedDatums, type Folders } from "../../src/crs/operations/requested.js";
import { asksForUtm } from "../../src/crs/operations/utm-target.js";
import { parseCrs } from "../../src/crs/parse.js";
import { datumOfId, ellipsoidGap } from "../../src/crs/registry/datums.js";
import { UsageError } from "../../src/features/errors.js";
import type { Warning } from "../../src/features/ledger.js";
import { OPERATION_OPTIONS } from "../../transforms/reproject/operation-options.js";
import type { MigrateOptions } from "./model.js";

/** In metres. The ellipsoids of today's datums agree far better, and those of the old ones far worse. */
const OTHER_ELLIPSOID = 1;
const REQUEST_KEYS = ["grid", "gridInverse", "operation"];

export interface Route {
  readonly stages: readonly StageConfig[];
  readonly warnings: readonly Warning[];
}

function isAlike(one: GeodeticDatum, other: GeodeticDatum): boolean {
  return ellipsoidGap(one.ellipsoid, other.ellipsoid) < OTHER_ELLIPSOID;
}

export class Routes {
  /** With the operation that was asked for, and without. */
  readonly asked: readonly StageConfig[];
  private readonly plain: readonly StageConfig[];
  /** The one old datum that a grid is taken for, if it does not say which it is for. */
  private presumed: GeodeticDatum | undefined;

  private constructor(
    readonly target: Crs,
    private readonly ends: readonly (string | undefined)[] | undefined,
    private readonly options: MigrateOptions,
  ) {
    const given = Object.entries(options).filter(([key, value]) => key in OPERATION_OPTIONS && value !== undefined);
    const stagesOf = (entries: typeof given): StageConfig[] => [
      { reproject: { to: options.to, ...Object.fromEntries(entries) } },
    ];
    this.asked = stagesOf(given);
    this.plain = stagesOf(given.filter(([key]) => !REQUEST_KEYS.includes(key)));
  }

  static async of(options: MigrateOptions, folders: Folders): Promise<Routes> {
    if ((options.to as unknown) === undefined || asksForUtm(options.to)) {
      const [reason, remedy] = ["A migration needs one target CRS for all files.", "Name it, as in --to EPSG:25832."];
      throw new UsageError({ code: "missing-target", reason, remedy });
    }
    checkRequest(options);
    return new Routes(parseCrs(String(options.to), folders), await requestedDatums(options, folders), options);
  }

  /** A target without heights leaves a file's heights as they are. */
  isInTarget(crs: Crs | undefined): boolean {
    const { target, options } = this;
    if (!crs || options.toEpoch !== undefined || (target.epoch ?? crs.epoch) !== crs.epoch) return false;
    return sameCrs(crs, target) || sameCrs(horizontalCrsOf(crs), target);
  }

  from(crs: Crs | undefined): Route {
    const { ends, asked, plain, target, options } = this;
    if (!ends || !crs) return { stages: asked, warnings: [] };
    const { datum } = crs;
    if (datum.id !== undefined && datum.id === target.datum.id) return { stages: plain, warnings: [] };
    const flag = options.grid === undefined ? "--operation" : "--grid";
    const isOld = !isAlike(datum, target.datum);
    if (datum.id !== undefined && ends.includes(datum.id) && (isOld || ends.includes(target.datum.id)))
      return { stages: asked, warnings: [] };
    const oldEnds = ends.flatMap((id) => (id ? datumOfId(id) : [])).filter((end) => !isAlike(end, target.datum));
    const isUntold = ends.includes(undefined) && oldEnds.length === 0;
    if (isOld && (isUntold || (datum.id === undefined && oldEnds.some((end) => isAlike(end, datum))))) {
      if (isUntold) this.presume(datum);
      const message = `${flag} is used for ${datumLabel(datum)}, although nothing says that it is made for that datum. Check a known point.`;
      return { stages: asked, warnings: [{ code: "grid-presumed", message }] };
    }
    const message = `${flag} is not for ${datumLabel(datum)}, so data on that datum went by the usual operation.`;
    return { stages: plain, warnings: [{ code: "grid-not-used", message }] };
  }

  private presume(datum: GeodeticDatum): void {
    const first = (this.presumed ??= datum);
    if ((first.id ?? first.name) === (datum.id ?? datum.name)) return;
    throw new UsageError({
      code: "ambiguous-grid",
      reason: `The grid does not say which datum it is for, and the folder holds ${datumLabel(first)} and ${datumLabel(datum)}.`,
      remedy: "Migrate them in two runs, each with the other's files under --exclude.",
    });
  }
}
