// For every command that reads a file.
import type { Command } from "commander";
import { INPUT_OPTIONS } from "../pipelines/config/file-options.js";
import type { InputConfig } from "../pipelines/config/types.js";
import { addFlags, readFlags } from "./flags.js";

export function addInputFlags(command: Command): Command {
  return addFlags(command, INPUT_OPTIONS, "Reading:");
}

export function inputFromFlags(path: string, flags: object): InputConfig {
  return { path, ...readFlags(INPUT_OPTIONS, flags) };
}
