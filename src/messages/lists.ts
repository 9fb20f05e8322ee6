const joinWith = (last: string) => (words: readonly string[]) =>
  words.length > 1 ? `${words.slice(0, -1).join(", ")} ${last} ${words.at(-1)}` : words.join("");

/** `a, b or c`. */
export const or = joinWith("or");

/** `a, b and c`. */
export const and = joinWith("and");

const MOST_LISTED = 30;

/** The start of a list that would push an error off the screen, with an ellipsis for the rest. */
export function shortened(words: readonly string[]): readonly string[] {
  return words.length > MOST_LISTED ? [...words.slice(0, MOST_LISTED), "…"] : words;
}

/** A command inside a sentence. One that has quotes of its own gets no second pair around it. */
export const quote = (command: string) => (/['"]/.test(command) ? command : `'${command}'`);
