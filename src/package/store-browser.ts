// A browser must wait for a module, and the code that reads the registry cannot. So it fails, and is run again.
import imports from "datumflow:imported";
import { DatumflowError } from "../features/errors.js";

export const HAS_FOLDER: boolean = false;

const arrived = new Map<string, string>();
const missed = new Set<string>();

export function stored(name: string): string {
  const text = arrived.get(name);
  if (text !== undefined) return text;
  missed.add(name);
  throw new DatumflowError({
    code: "unknown-crs",
    reason: "This names another coordinate system than the transformer's, which has not been downloaded.",
    remedy: "Make a transformer for that system.",
  });
}

async function download(name: string): Promise<void> {
  try {
    arrived.set(name, (await imports[name]()).default);
  } catch (cause) {
    const reason = `A part of datumflow could not be downloaded (${name}).`;
    const remedy =
      "Check the connection, and that the server has all the files of the bundle. Then load the page again.";
    throw new DatumflowError({ code: "download-failed", reason, remedy }, { cause });
  }
}

/** Runs `work` until it has had every file that it asked for. Only one may be under way. */
export async function withDownloads<Result>(work: () => Promise<Result>): Promise<Result> {
  for (;;) {
    missed.clear();
    const attempt = work();
    await Promise.allSettled([attempt]);
    if (missed.size === 0) return attempt;
    await Promise.all([...missed].map(download));
  }
}
