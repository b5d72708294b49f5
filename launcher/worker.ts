import { loadProgram } from "./load.js";

void loadProgram(__dirname).program.runWorker((url) => import(url));
