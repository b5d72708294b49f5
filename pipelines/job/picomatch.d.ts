declare module "picomatch" {
  export default function picomatch(
    pattern: string,
    options: { dot: boolean; nocase: boolean; nonegate: boolean },
  ): (path: string) => boolean;
}
