import { DatumflowError } from "../../src/features/errors.js";

const NO_ROOM = ["disk-full", "There is no room left on the disk.", "Free some space, or use another disk."] as const;
const DENIED = ["no-permission", "Permission is denied.", "Check the rights of the file and its folder."] as const;
const IN_USE = [
  "file-in-use",
  "The file is open in another program, or is read-only.",
  "Close it there (QGIS, ArcGIS, Excel) and run again, or write to another name.",
] as const;

const EXPLANATIONS: Readonly<Record<string, readonly [code: string, reason: string, remedy: string]>> = {
  ENOENT: ["not-found", "There is no such file.", "Check the path; in a config it is relative to the config file."],
  ENOTDIR: ["not-found", "A part of the path is a file, not a folder.", "Check the path."],
  EISDIR: ["is-folder", "This is a folder, not a file.", 'Name a file in it, or several with a glob such as "*.shp".'],
  ENOSPC: NO_ROOM,
  EDQUOT: NO_ROOM,
  EFBIG: ["disk-full", "The file has reached the largest size allowed here.", "Raise the limit, or use another disk."],
  EACCES: DENIED,
  EPERM: DENIED,
  EBUSY: IN_USE,
  ENAMETOOLONG: ["name-too-long", "The name is too long for this disk.", "Choose a shorter name or folder."],
  EROFS: ["no-permission", "The file system is read-only.", "Write to another place."],
  EMFILE: ["too-many-files", "Too many files are open.", "Lower `concurrency`, or raise the limit (ulimit -n)."],
  EPIPE: ["broken-pipe", "The reader of the output has gone.", "Check the command that follows in the pipe."],
};

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error ? (error as NodeJS.ErrnoException).code : undefined;
}

/** Windows reports the rename of an open file as a lack of permission. */
export function isInUse(error: unknown): boolean {
  const code = errorCode(error);
  if (code !== "EPERM" && code !== "EACCES") return code === "EBUSY";
  return process.platform === "win32" && (error as NodeJS.ErrnoException).syscall === "rename";
}

/** An error of the operating system in our terms; any other passes unchanged. */
export function explained(error: unknown, file?: string): unknown {
  if (!(error instanceof Error && "syscall" in error)) return error;
  const [code, reason, remedy] = (isInUse(error) ? IN_USE : EXPLANATIONS[errorCode(error) ?? ""]) ?? [
    "io-error",
    `The system reports: ${error.message}.`,
    "Check the file and its disk, then run again.",
  ];
  const path = file ?? (error as NodeJS.ErrnoException).path;
  const isWindowsPath = code === "not-found" && process.platform !== "win32" && path?.includes("\\");
  const advice = isWindowsPath ? "Part folders with /, which works on Windows too." : remedy;
  return new DatumflowError({ code, reason, remedy: advice, file: path }, { cause: error });
}

/** Runs `action`, and names `file` in any error of the operating system. */
export async function onFile<T>(file: string, action: () => T | Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    throw explained(error, file);
  }
}
