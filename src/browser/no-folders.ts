// Stands in for node:path: in a browser a grid's name is its path.

export function basename(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

export function dirname(): string {
  return ".";
}

export function resolve(...paths: string[]): string {
  return paths[paths.length - 1];
}
