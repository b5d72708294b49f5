// Generates data/registry from PROJ's database: npm run registry -- PATH/proj.db
import { openProjDatabase } from "./database.js";
import { writeDatums } from "./datums.js";
import { writeOperations } from "./operations.js";
import { writeSystems } from "./systems.js";

const path = process.argv.at(2);
if (path === undefined) {
  console.error("usage: npm run registry -- PATH/proj.db");
  process.exit(2);
}
const database = openProjDatabase(path);
try {
  writeDatums(database);
  writeSystems(database);
  writeOperations(database);
} finally {
  database.close();
}
