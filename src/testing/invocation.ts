// A call of a function or a subroutine, as a question. An object among the arguments is an array passed by reference.

import { checkList } from '../runtime/arguments.js';
import { decode, type Decoded, type Encoding, type TextEncoding } from './bytes.js';
import { actualList, checkEntry, Question } from './question.js';
import { isTree, readTree, refill, type GlobalTree, type MValue } from './tree.js';

/** An object is an array by reference, and comes back changed. What is undefined is left out. */
export type Argument = MValue | GlobalTree<MValue> | undefined;

/** What a subroutine printed. */
export interface Printed<Text = string> {
  readonly stdout: Text;
  readonly stderr: Text;
}

export class Invocation {
  readonly question: Question;
  readonly #arrays: object[] = [];
  readonly #text: TextEncoding;

  constructor(kind: 'call' | 'do', entry: string, args: readonly Argument[], text: TextEncoding) {
    this.#text = text;
    this.question = new Question(text, (q) => {
      const [before, after] = [['new %zsvalue'], ['do add($get(%zsvalue))']];
      const actuals = checkList('The arguments', args).map((argument, index) => {
        if (!isTree(argument)) return q.actuals([argument]);
        // One object given twice is one array.
        if (this.#arrays.includes(argument)) return `.%zs${this.#arrays.indexOf(argument) + 1}`;
        const local = `%zs${this.#arrays.push(argument)}`;
        before.push(`new ${local}`, q.plant(local, `Argument ${index + 1}`, argument));
        after.push(`do tree(.${local})`);
        return `.${local}`;
      });
      const list = actualList(actuals);
      const target = checkEntry(entry) + (list && `(${list})`);
      return [...before, kind === 'call' ? `set %zsvalue=$$${target}` : `do ${target}`, ...after].join(' ');
    });
  }

  /** Changes the objects as M changed their arrays, and gives the function's value. */
  finish<As extends Encoding>(results: readonly string[], encoding: As): Decoded<As> {
    const list = results.values();
    const value = decode(list.next().value!, encoding);
    for (const array of this.#arrays) refill(array, readTree(list, encoding, this.#text));
    return value;
  }
}
