import type { Notes } from "../../src/features/notes.js";
import type { PlanContext } from "../../src/features/stage.js";
import { resolvePath } from "../files/paths.js";
import { inputLabel, withInput, type InputConfig } from "./input.js";

/** Lets a stage read another dataset, as `join` reads its table. `admit` throws for a file that may not be read. */
export function tableOpener(
  baseDir: string,
  { warn }: Notes,
  admit?: (path: string) => void,
): PlanContext["withTable"] {
  return async (given, use) => {
    const { checkConfig } = await import("../config/check.js");
    const config = (await checkConfig({ input: given, output: "-" })).input as InputConfig;
    const path = resolvePath(baseDir, config.path);
    admit?.(path);
    const notes: Notes = {
      warn: (code, message) => warn(code, `${inputLabel(path)}: ${message}`),
      say: () => undefined,
    };
    return withInput({ ...config, path, asTable: true }, notes, (input) => {
      if (admit) input.files.forEach(admit);
      return use(input);
    });
  };
}
