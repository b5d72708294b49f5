import { packageText } from "./package/files.js";

export const VERSION = (JSON.parse(packageText("package.json")) as { version: string }).version;
