/** What the writer must know of the drawing that it rewrites. */
export interface DxfNative {
  readonly format: "dxf";
  /** Whether GEODATA names the system of its coordinates. */
  readonly statesCrs: boolean;
  /** Set once the CRS is settled: the metres in its unit, if that is a length, and in a drawing unit that differs. */
  units?: { readonly crs?: number; readonly own?: number };
}
