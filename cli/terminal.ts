// All that a command prints goes through here, so that control characters from data never reach the terminal.
import { inspect } from "node:util";
import type { Command } from "commander";
import { describeFault, type Fault } from "../src/features/errors.js";
import { printable, printableLine } from "../src/features/printable.js";
import { STANDARD } from "../pipelines/files/paths.js";
import type { Notes } from "../src/features/notes.js";
import { foreignFlagsHint } from "./foreign-flags.js";
import { withoutPassword } from "../src/features/passwords.js";

let running: Command | undefined;

export function setRunningCommand(command: Command): void {
  running = command;
}

/** `advice`, completed so that it can be followed under the command that runs. */
export function followable(advice: string): string {
  const hint = running && foreignFlagsHint(advice, running);
  return hint ? `${advice} ${hint}` : advice;
}

/** Prints a command's result. False asks the caller to wait for "drain". */
export function printResult(text: string): boolean {
  return process.stdout.write(printable(text));
}

export function printMessage(text: string): void {
  // A mistyped flag or argument is quoted back.
  process.stderr.write(printable(withoutPassword(text)));
}

export function printStackIfDebugging(error: unknown): void {
  if (process.env.DATUMFLOW_DEBUG) printMessage(`${inspect(error)}\n`);
}

/** Every line after the first is indented, so that none can pass for a message of its own. */
export function faultText(fault: Fault): string {
  const file = fault.file && printableLine(fault.file);
  return describeFault({ ...fault, file, remedy: followable(fault.remedy) }).replace(/\n(?! )/g, "\n  ");
}

export const terminalNotes: Notes = {
  warn: (_code, message) => printMessage(`warning: ${printableLine(followable(message))}\n`),
  say: (line) => printMessage(`${line}\n`),
};

/** For a command that reads one file: its warnings name it. */
export function notesAbout(path: string): Notes {
  const file = path === STANDARD ? "standard input" : path;
  return { ...terminalNotes, warn: (code, message) => terminalNotes.warn(code, aboutFile(file, message)) };
}

export function aboutFile(file: string, message: string): string {
  return message.startsWith(`${file}:`) ? message : `${file}: ${message}`;
}
