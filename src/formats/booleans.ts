/** Each spelling of true, then its false. */
const SPELLINGS = "true false yes no on off 1 0 enabled disabled enable disable y n t f".split(" ");

/** What a word means as a boolean, in any letter case; undefined if it is none. */
export function booleanOf(word: string): boolean | undefined {
  const index = SPELLINGS.indexOf(word.toLowerCase());
  return index < 0 ? undefined : index % 2 === 0;
}

/** A boolean in the words and the letter case of a model: false after `On` is `Off`. */
export function booleanLike(model: string, on: boolean): string | undefined {
  const index = SPELLINGS.indexOf(model.toLowerCase());
  const word = index < 0 ? undefined : SPELLINGS[index - (index % 2) + (on ? 0 : 1)];
  if (word === undefined || model === model.toLowerCase()) return word;
  return model === model.toUpperCase() ? word.toUpperCase() : word.charAt(0).toUpperCase() + word.slice(1);
}
