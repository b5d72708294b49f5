// A user's stage may give several features for one. These pieces share a row, but a ledger tells features by their rows.
import { areAsDecoded, keepFeatures, type Batch, type Records } from "../../src/features/batch.js";
import { Ledger } from "../../src/features/ledger.js";

export function distinctRows(rows: Uint32Array, count = rows.length): number {
  if (areAsDecoded(rows)) return count;
  let distinct = 0;
  for (let i = 0; i < count; i++) if (i === 0 || rows[i] !== rows[i - 1]) distinct++;
  return distinct;
}

export interface Pieces {
  /** The same features, each with a row of its own. */
  readonly batch: Batch;
  readonly ledger: Ledger;
  /** Gives a stage's result its true rows. A record is rejected with any of its pieces, and filtered with the last. */
  readonly rejoin: (result: Batch) => Batch;
}

export function separatePieces(batch: Batch, ledger: Ledger): Pieces {
  const { rows, records, wideRows } = batch;
  const own = new Ledger();
  const ownRows = rows.map((_, piece) => piece);
  const ownRecords: Records = {
    format: "pieces",
    properties: (piece) => records.properties(rows[piece]),
    value: (piece, name) => records.value(rows[piece], name),
    id: (piece) => records.id?.(rows[piece]),
  };
  const rejoin = (result: Batch): Batch => {
    ledger.absorb(own, (piece) => rows[piece]);
    const kept = keepFeatures(result, (feature) => !ledger.rejected.has(rows[result.rows[feature]]));
    const keptRows = kept.rows.map((piece) => rows[piece]);
    const remaining = new Set(keptRows);
    for (const piece of own.filtered) if (!remaining.has(rows[piece])) ledger.filter(rows[piece]);
    const wide = kept.wideRows && new Set(Array.from(kept.wideRows, (piece) => rows[piece]));
    return { ...kept, records, rows: keptRows, wideRows: wide };
  };
  const wide = wideRows && new Set(ownRows.filter((piece) => wideRows.has(rows[piece])));
  return { batch: { ...batch, records: ownRecords, rows: ownRows, wideRows: wide }, ledger: own, rejoin };
}
