/** How many entries each level of a packed R-tree over `count` boxes has, from those boxes up to the root's one. */
export function treeLevels(count: number, nodeSize: number): number[] {
  const levels = [count];
  do levels.push(Math.ceil(levels[levels.length - 1] / nodeSize));
  while (levels[levels.length - 1] > 1);
  return levels;
}
