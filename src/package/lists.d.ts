// The two lists of the modules in dist/files, which tools/build/files.ts writes.
declare module "datumflow:required" {
  const files: { readonly hasFolder: boolean; readonly modules: Readonly<Record<string, () => string>> };
  export default files;
}

declare module "datumflow:imported" {
  const imports: Readonly<Record<string, () => Promise<{ readonly default: string }>>>;
  export default imports;
}
