const joinWith = (last: string) => (words: readonly string[]) =>
  words.length > 1 ? `${words.slice(0, -1).join(", ")} ${last} ${words.at(-1)}` : words.join("");

/** `a, b or c`. */
export const or = joinWith("or");

/** `a, b and c`. */
export const and = joinWith("and");
