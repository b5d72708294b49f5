// Stands in for node:child_process in the command. commander asks for it at every start, which loads Node's network
// code too, but needs it only for commands that are programs of their own, and datumflow has none.
export function spawn(): never {
  throw new Error("The command starts no other program.");
}
