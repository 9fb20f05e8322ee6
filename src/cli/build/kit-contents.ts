/** The file in the packed kit's `dist` that holds its {@link Contents}. */
export const CONTENTS_FILE = "bundles.json";

/** One CommonJS bundle of the packed kit. */
export interface Bundle {
  /** The files of the other bundles that it may load. */
  readonly links: readonly string[];
  /** Only for a bundle that loads a library: the source of a module in `dist` with the same exports. */
  readonly bridge?: string;
}

/** The packed kit's CommonJS bundles, by the name of their file. */
export type Contents = Record<string, Bundle>;
