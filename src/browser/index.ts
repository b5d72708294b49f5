// "datumflow/browser". The build gives it the other files of this folder in place of Node's modules.
import { guessCrs } from "../crs/guess.js";
import { projectedCrsOn } from "../crs/registry/registry.js";
import * as core from "../crs/transformer.js";
import { UsageError } from "../features/errors.js";
import { holdGrids } from "../grids/held.js";
import { withDownloads } from "../package/store-browser.js";

export type { Transformer } from "../crs/transformer.js";
export { DatumflowError, UsageError, type Fault } from "../features/errors.js";
export type { Warning } from "../features/ledger.js";

export interface TransformerOptions extends Omit<core.TransformerOptions, "gridDir"> {
  /** Grids by their file names, as if they lay in `gridDir`. They are not copied, and must not change. */
  readonly grids?: Readonly<Record<string, ArrayBuffer | ArrayBufferView>>;
}

function misuse(reason: string): UsageError {
  const remedy = 'Give each grid by its file name: grids: { "NAME.tif": await response.arrayBuffer() }.';
  return new UsageError({ code: "bad-argument", reason, remedy });
}

function gridsOf(options: TransformerOptions): Map<string, Uint8Array> {
  if ((options as core.TransformerOptions).gridDir !== undefined) throw misuse("A browser has no gridDir.");
  const { grids = {} } = options;
  if (Object.prototype.toString.call(grids) !== "[object Object]") throw misuse("grids is not a plain object.");
  const entries = Object.entries(grids).map(([name, bytes]): [string, Uint8Array] => {
    if (ArrayBuffer.isView(bytes)) return [name, new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength)];
    if (bytes instanceof ArrayBuffer) return [name, new Uint8Array(bytes)];
    throw misuse(`The grid ${name} is not given as bytes.`);
  });
  return new Map(entries);
}

/** A point that fails is explained from the registry, and by then it is too late to download. */
function readForDiagnosis({ from, to }: core.Transformer): void {
  for (const { datum } of [from, to]) if (datum.id !== undefined) projectedCrsOn(datum.id);
  for (const size of [1, 1e6]) guessCrs([size, size, size, size]);
}

async function create(options: TransformerOptions): Promise<core.Transformer> {
  // A caller in JavaScript may give nothing, which the core explains.
  holdGrids(gridsOf({ ...options }));
  try {
    return await withDownloads(async () => {
      const transformer = await core.createTransformer({ ...options, grids: undefined } as TransformerOptions);
      readForDiagnosis(transformer);
      return transformer;
    });
  } finally {
    holdGrids(new Map());
  }
}

let latest: Promise<unknown> = Promise.resolve();

export function createTransformer(options: TransformerOptions): Promise<core.Transformer> {
  // One at a time, so that each sees only its own grids.
  const created = latest.then(() => create(options));
  latest = created.then(
    () => undefined,
    () => undefined,
  );
  return created;
}
