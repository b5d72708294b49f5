// The kernel: the hot loops, in AssemblyScript. `npm run kernel` compiles it to src/kernel/module.ts, and
// src/kernel/kernel.ts declares these functions for their callers.
export { firstUnanswered, mapBySquares, shiftByWindows } from "./points";
export { fillGaps, mapByCells } from "./grid-cells";
export { formatRows } from "./fixed-rows";
export { widenBox } from "./boxes";
export { scanRows } from "./cells";
export { readFeatures } from "./features";
export { endOfObjects, pastValue } from "./json";
export { printPositions, readPositions } from "./positions";
export { roundRun, spliceRows } from "./splice";
export { readShapes, writeShapes } from "./shapes";
export { fitPolynomial } from "./fit";
export { printDbaseRow } from "./dbase";
export { printDbaseFeatures } from "./dbase-features";
export { findMembers, groupCells, parseCells, printCells } from "./fields";
export { copyProperties } from "./loose-cells";
export { thinPath } from "./thinning";
export { beginShapes } from "./table-shapes";
export { readFlatFeatures } from "./flat-reader";
export { writeFlatRows } from "./flat-writer";
export { findRecords, readColumn, readRecords } from "./package-reader";
export { overwriteBlobs, scrubPages } from "./package-pages";
export { copyRecords, makeCells } from "./package-writer";
