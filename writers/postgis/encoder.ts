import type { Encode } from "../../src/formats/writer.js";
import type { Plan } from "../typed-table/plan.js";
import { rowEncoder, type Summary } from "../typed-table/rows.js";
import { DbaseCells } from "./dbase-cells.js";
import { geometryWriter } from "./geometry.js";
import { traitsOf } from "./traits.js";

export function createEncoder(plan: Plan): Encode<Summary> {
  const writeGeometry = geometryWriter(plan.dimensions);
  return (batch, ledger) => {
    const cells = DbaseCells.of(plan, batch);
    const { bytes, meta } = rowEncoder(plan, writeGeometry, traitsOf, cells)(batch, ledger);
    return { bytes, meta: Object.assign(meta, cells?.summary()) };
  };
}
