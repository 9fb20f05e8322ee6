/** Options of `banner`. */
export interface BannerOptions {
  /**
   * A figlet font's name, or its data: `import slant from "figlet/fonts/Slant"`. Names other than
   * the default, `Standard`, are read from disk, so a compiled binary needs the data.
   */
  font?: string | undefined;
  /** The columns available. Default: the terminal's, and no limit in a pipe. */
  width?: number | undefined;
}
