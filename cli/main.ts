import { Command, CommanderError } from "commander";
import { AbortError } from "../pipelines/abort.js";
import { explained } from "../pipelines/files/system-errors.js";
import { faultOf, UsageError } from "../src/features/errors.js";
import { VERSION } from "../src/version.js";
import { COMMANDS } from "./commands.js";
import { faultText, printMessage, printResult, printStackIfDebugging, setRunningCommand } from "./terminal.js";

async function dispatch(args: readonly string[]): Promise<void> {
  const program = new Command("datumflow")
    .description("Reproject vector data: exactly, fast, and never silently wrong.")
    .version(VERSION)
    .showHelpAfterError("(add --help for the usage)")
    .addHelpText(
      "after",
      "\nExit codes: 0 done, 1 failed, 2 wrong usage or config, 3 done with rejects or files left behind, 4 diff found differences.",
    )
    .configureOutput({ writeOut: printResult, writeErr: printMessage })
    .hook("preAction", (_program, command) => setRunningCommand(command))
    .exitOverride();
  const loaders = Object.hasOwn(COMMANDS, args[0]) ? [COMMANDS[args[0]]] : Object.values(COMMANDS);
  for (const load of loaders) (await load()).register(program);
  await program.parseAsync(args, { from: "user" });
}

/** Runs the command that `args` name, and sets the exit code. */
export async function main(args: readonly string[]): Promise<void> {
  // A reader that has had enough, as `head` does, is no reason for a stack trace.
  process.stdout.on("error", () => (process.exitCode = 1));
  try {
    await dispatch(args);
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : 2;
      return;
    }
    printMessage(`error: ${faultText(faultOf(explained(error)))}\n`);
    printStackIfDebugging(error);
    process.exitCode = error instanceof AbortError ? Number(error.cause) : error instanceof UsageError ? 2 : 1;
  }
}
