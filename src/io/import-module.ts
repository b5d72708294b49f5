// The command is a script made from bytecode, which cannot use import(). Its launcher lends it one.
import { statSync } from "node:fs";
import { pathToFileURL } from "node:url";

export type Importer = (url: string) => Promise<unknown>;

let importer: Importer = (url) => import(url);

export function importModulesWith(lent: Importer): void {
  importer = lent;
}

/** Node keeps a module by its URL. With the file's time in it, a process that runs for weeks sees an edit. */
export function importModule(path: string): Promise<unknown> {
  return importer(`${pathToFileURL(path).href}?modified=${Math.floor(statSync(path).mtimeMs)}`);
}
