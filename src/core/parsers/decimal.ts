/** Whether the text is written as a decimal number: `-5`, `.5`, `1e3`. */
export function isDecimal(text: string): boolean {
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text);
}
