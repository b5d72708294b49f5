import { loadProgram } from "./load.js";

void loadProgram(__dirname, process.argv.slice(2)).program.runWorker((url) => import(url));
