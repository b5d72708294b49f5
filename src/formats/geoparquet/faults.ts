import { DatumflowError } from "../../features/errors.js";

export function damaged(what: string, code = "bad-parquet"): DatumflowError {
  const remedy = "The file was cut short or is damaged: copy or export it again.";
  return new DatumflowError({ code, reason: `It is not valid Parquet: ${what}.`, remedy });
}

export function unsupported(what: string): DatumflowError {
  const remedy = "Export it again with the usual settings, for instance with ogr2ogr new.parquet old.parquet.";
  return new DatumflowError({ code: "unsupported-parquet", reason: `${what}, which is not read.`, remedy });
}
