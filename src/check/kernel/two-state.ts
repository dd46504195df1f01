// Most steps of a simulation read no x and no z, and then most of the four-state logic folds away. This makes a copy
// of a step for that case. The copy first tests what it takes for granted, and if that is not so, it does nothing.
import { Event } from "./layout.js";
import { Routine } from "./routine.js";
import { BASE, type Word, Words, ZERO } from "./words.js";

/** Does what `routine` does if all the `assumed` words are 0, and otherwise tells `Event.unknown`. */
export function twoStateCopy(routine: Routine, assumed: ReadonlySet<Word>): Routine {
  const [from, words] = [routine.words, new Words()];
  const copies = new Int32Array(from.ops.length).map((_, word) => (word > BASE ? ZERO : word));
  // A word's own test may rest on earlier assumptions, since the first that is wrong is always seen.
  let doubt = ZERO;
  for (let word = BASE + 1; word < copies.length; word++) {
    const copy = words.copy(from, word, copies);
    if (assumed.has(word)) doubt = words.or(doubt, copy);
    else copies[word] = copy;
  }
  const copy = new Routine(words);
  copy.when(
    doubt,
    () => copy.tell(Event.unknown, 0),
    () => copy.include(routine, copies),
  );
  return copy;
}
