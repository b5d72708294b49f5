// `worker --root`: whoever can write to the queue chooses the paths, so each is checked with its links followed.
import { resolve } from "node:path";
import { DatumflowError } from "../../src/features/errors.js";
import { databaseOf, isInside, isStream, realPath, statOf } from "../files/paths.js";
import { outputsOf, stagesOf } from "../job/model.js";
import type { QueuedGroup } from "./connection.js";
import { splitUrl } from "../../src/features/passwords.js";

/** Some parameters of a URL name files, such as keys, which may lie anywhere. The worker's variables can give those. */
function checkDatabase(url: string, isAllowed: boolean): void {
  const namesFile = splitUrl(url)?.parameters.some((one) => /^\w*(file|cert|key)=/.test(one));
  if (isAllowed && !namesFile) return;
  const reason = isAllowed
    ? "The URL names a file, which a confined worker does not take."
    : "This is a database, and the worker is confined to a folder.";
  const remedy = isAllowed
    ? "Name that file in the worker's environment instead."
    : "If you trust all who can write to the queue, start the workers with --allow-databases.";
  throw new DatumflowError({ code: "outside-root", file: url, reason, remedy });
}

export function admitter(root: string, allowsDatabases = false): (path: string) => void {
  const real = realPath(resolve(root));
  return (path) => {
    if (databaseOf(path)) return checkDatabase(path, allowsDatabases);
    if (!isStream(path) && isInside(real, realPath(resolve(path)))) return;
    const reason = `It lies outside ${real}, to which the worker is confined.`;
    const remedy =
      "Keep the config, inputs, grids and outputs below that folder, or start the worker with another --root.";
    throw new DatumflowError({ code: "outside-root", file: path, reason, remedy });
  };
}

function textsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(textsIn) : [];
}

/** Every path that the job names. Any text in the options that leads to a file counts, whichever key it stands under. */
export function pathsOf({ group, settings }: QueuedGroup): string[] {
  const { baseDir, gridDirs } = settings;
  const texts = textsIn([stagesOf(group, settings), group.specs.map(({ input }) => [input.crs, input.assumeCrs])]);
  // A CRS may carry an epoch after "@", and a PROJ string names grids among its parameters.
  const words = texts.flatMap((text) => [
    text,
    text.trim(),
    ...text.split(/[\s=,@"]+/),
    text.replace(/@[^@]*$/, "").trim(),
  ]);
  const options = [baseDir, ...gridDirs].flatMap((folder) => words.map((word) => resolve(folder, word)));
  return [
    ...group.specs.flatMap(({ input, rejects }) => [input.path, ...(rejects ? [rejects.path] : [])]),
    ...outputsOf(group).map(({ path }) => path),
    ...gridDirs,
    ...texts.filter(databaseOf),
    ...options.filter((path) => statOf(path)?.isDirectory() === false),
  ];
}

/** A module is code, which would run with all the worker's rights. */
export function refuseModules({ group, settings }: QueuedGroup): void {
  if (!stagesOf(group, settings).some((entry) => Object.hasOwn(Object(entry) as object, "module"))) return;
  const reason = "The pipeline has a `module` stage, and this worker loads none.";
  const remedy = "If you trust all who can write to the queue, start the workers with --allow-modules.";
  throw new DatumflowError({ code: "module-refused", reason, remedy });
}
