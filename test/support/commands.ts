import { Command } from "commander";
import { COMMANDS } from "../../cli/commands.js";

/** The long flags of each command. */
export async function flagsByCommand() {
  const program = new Command();
  for (const load of Object.values(COMMANDS)) (await load()).register(program);
  return Object.fromEntries(program.commands.map((one) => [one.name(), one.options.map(({ long }) => long).sort()]));
}
