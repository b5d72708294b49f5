// Lengths on the ground between vertices in one system.
import type { Crs } from "../../src/crs/model.js";
import { WGS84 } from "../../src/geodesy/ellipsoid.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import { metricOf, type Metric, type MetricAt } from "../../src/geometry/metric.js";

/** Over this many metres the scale counts as constant. */
const EVEN_SPAN = 1000;
/** Beyond this many metres, a step in longitude and latitude is measured on the sphere. */
const LONG_STEP = 10_000;

export class Ruler {
  private x = NaN;
  private y = NaN;
  private readonly metric: Metric = { xx: 1, xy: 0, yy: 1 };
  private readonly span: number;

  /** `metres` is about the length of a unit of y, and `turn` 360° in those units, or 0 in a plane. */
  private constructor(
    private readonly metricAt: MetricAt,
    readonly metres: number,
    readonly turn: number,
    readonly metresOfZ: number,
  ) {
    this.span = EVEN_SPAN / metres;
  }

  static async of(crs: Crs): Promise<Ruler> {
    const { factor } = crs.unit;
    const isAngle = crs.kind === "geographic";
    const heightUnit = crs.kind === "geocentric" ? crs.unit : (crs.vertical?.unit ?? crs.ellipsoidalHeight);
    // A projection that we cannot compute still has its unit.
    const metricAt = await metricOf(crs).catch(() => metricOf({ ...crs, projection: undefined }));
    return new Ruler(
      metricAt,
      isAngle ? factor * WGS84.a : factor,
      isAngle ? (2 * Math.PI) / factor : 0,
      heightUnit?.factor ?? 1,
    );
  }

  /** For coordinates in no known system. */
  static assuming(unit: "metres" | "degrees"): Ruler {
    const metres = unit === "metres" ? 1 : WGS84.a * DEGREE;
    const metric = { xx: metres ** 2, xy: 0, yy: metres ** 2 };
    return new Ruler(() => metric, metres, 0, 1);
  }

  /** The square of the length in metres of the step dx, dy from x, y. */
  squared(x: number, y: number, dx: number, dy: number): number {
    const { metric, turn } = this;
    if (!(Math.abs(x - this.x) + Math.abs(y - this.y) < this.span)) {
      const { xx, xy, yy } = this.metricAt((this.x = x), (this.y = y));
      metric.xx = xx;
      metric.xy = xy;
      metric.yy = yy;
    }
    if (turn && (Math.abs(dx) + Math.abs(dy)) * this.metres > LONG_STEP) return this.onSphere(y, dx, dy) ** 2;
    return metric.xx * dx * dx + 2 * metric.xy * dx * dy + metric.yy * dy * dy;
  }

  /** The haversine formula: within 0.7 % of the geodesic. */
  private onSphere(y: number, dx: number, dy: number): number {
    const radians = (2 * Math.PI) / this.turn;
    const across = Math.cos(y * radians) * Math.cos((y + dy) * radians) * Math.sin((dx * radians) / 2) ** 2;
    return 2 * WGS84.a * Math.asin(Math.sqrt(Math.min(1, Math.abs(Math.sin((dy * radians) / 2) ** 2 + across))));
  }
}
