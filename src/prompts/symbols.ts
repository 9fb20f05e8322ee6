// Clack's symbols. A string cannot be loaded late, so they are written out; a test compares them.

const { env } = process;
const isModernOnWindows = () =>
  Boolean(env.CI || env.WT_SESSION || env.TERMINUS_SUBLIME) ||
  env.ConEmuTask === "{cmd::Cmder}" ||
  env.TERMINAL_EMULATOR === "JetBrains-JediTerm" ||
  ["Terminus-Sublime", "vscode"].includes(env.TERM_PROGRAM ?? "") ||
  ["xterm-256color", "alacritty"].includes(env.TERM ?? "");

/** Whether the terminal draws Unicode symbols. */
export const unicode: boolean =
  process.platform === "win32" ? isModernOnWindows() : env.TERM !== "linux";

/** The first text if the terminal draws Unicode symbols, and otherwise the second. */
export function unicodeOr(symbol: string, fallback: string): string {
  return unicode ? symbol : fallback;
}

/** A prompt that is waiting. */
export const S_STEP_ACTIVE: string = unicodeOr("◆", "*");
/** A prompt that was cancelled. */
export const S_STEP_CANCEL: string = unicodeOr("■", "x");
/** A prompt whose answer was refused. */
export const S_STEP_ERROR: string = unicodeOr("▲", "x");
/** A prompt that was answered. */
export const S_STEP_SUBMIT: string = unicodeOr("◇", "o");
/** The top of the guide line. */
export const S_BAR_START: string = unicodeOr("┌", "T");
/** The guide line. */
export const S_BAR: string = unicodeOr("│", "|");
/** The end of the guide line. */
export const S_BAR_END: string = unicodeOr("└", "—");
/** A box's square top right corner. */
export const S_BAR_START_RIGHT: string = unicodeOr("┐", "T");
/** A box's square bottom right corner. */
export const S_BAR_END_RIGHT: string = unicodeOr("┘", "—");
/** The chosen item of a select. */
export const S_RADIO_ACTIVE: string = unicodeOr("●", ">");
/** Any other item of a select. */
export const S_RADIO_INACTIVE: string = unicodeOr("○", " ");
/** The checkbox at the cursor. */
export const S_CHECKBOX_ACTIVE: string = unicodeOr("◻", "[•]");
/** A ticked checkbox. */
export const S_CHECKBOX_SELECTED: string = unicodeOr("◼", "[+]");
/** An empty checkbox. */
export const S_CHECKBOX_INACTIVE: string = unicodeOr("◻", "[ ]");
/** One character of a password. */
export const S_PASSWORD_MASK: string = unicodeOr("▪", "•");
/** A horizontal line. */
export const S_BAR_H: string = unicodeOr("─", "-");
/** A round top right corner. */
export const S_CORNER_TOP_RIGHT: string = unicodeOr("╮", "+");
/** Where a frame joins the guide line. */
export const S_CONNECT_LEFT: string = unicodeOr("├", "+");
/** A round bottom right corner. */
export const S_CORNER_BOTTOM_RIGHT: string = unicodeOr("╯", "+");
/** A round bottom left corner. */
export const S_CORNER_BOTTOM_LEFT: string = unicodeOr("╰", "+");
/** A round top left corner. */
export const S_CORNER_TOP_LEFT: string = unicodeOr("╭", "+");
/** The mark of `log.info`. */
export const S_INFO: string = unicodeOr("●", "•");
/** The mark of `log.success`. */
export const S_SUCCESS: string = unicodeOr("◆", "*");
/** The mark of `log.warn`. */
export const S_WARN: string = unicodeOr("▲", "!");
/** The mark of `log.error`. */
export const S_ERROR: string = unicodeOr("■", "x");
