import { keepFeatures, type Batch } from "../../src/features/batch.js";
import { placed } from "../../src/features/errors.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { AnyApply, Apply } from "../../src/features/stage.js";
import { distinctRows, separatePieces } from "./pieces.js";

/** `batch` less the features that the ledger has rejected or filtered. */
export function survivors(batch: Batch, { rejected, filtered }: Ledger): Batch {
  if (rejected.size + filtered.size === 0) return batch;
  const stays = (row: number): boolean => !rejected.has(row) && !filtered.has(row);
  return batch.rows.every(stays) ? batch : keepFeatures(batch, (feature) => stays(batch.rows[feature]));
}

/** Only a user's own stage gives a promise. */
export function applyStage(name: string, apply: Apply, batch: Batch, ledger: Ledger): Batch;
export function applyStage(name: string, apply: AnyApply, batch: Batch, ledger: Ledger): Batch | Promise<Batch>;
export function applyStage(name: string, apply: AnyApply, batch: Batch, ledger: Ledger): Batch | Promise<Batch> {
  ledger.stage = name;
  if (distinctRows(batch.rows) < batch.rows.length) {
    const pieces = separatePieces(batch, ledger);
    const result = applyStage(name, apply, pieces.batch, pieces.ledger);
    return result instanceof Promise ? result.then(pieces.rejoin) : pieces.rejoin(result);
  }
  const fail = (error: unknown): never => {
    throw placed(error, () => ({ stage: name }));
  };
  const settle = (result = batch): Batch => {
    const kept = result.rows === batch.rows ? batch.rows.length : distinctRows(result.rows);
    if (result.geometries.count !== result.rows.length || kept !== batch.rows.length) {
      throw new Error(`The stage ${name} lost or added features without noting it.`);
    }
    return survivors(result, ledger);
  };
  let result: ReturnType<AnyApply>;
  try {
    result = apply(batch, ledger);
  } catch (error) {
    return fail(error);
  }
  return result instanceof Promise ? result.then(settle, fail) : settle(result);
}
