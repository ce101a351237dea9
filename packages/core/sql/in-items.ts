import type { Token } from './scanner.js';
import { keywordOf } from './statements.js';

/** The variables that start an item of an `IN (a, b)`. */
export function inItems(code: readonly Token[]): Set<Token> {
  const items = new Set<Token>();
  const isInList: boolean[] = [];
  code.forEach((token, at) => {
    const [before, word] = [keywordOf(code[at - 1]), keywordOf(token)];
    if (word === '(') isInList.push(before === 'IN' && !/^(SELECT|WITH)$/.test(keywordOf(code[at + 1])));
    else if (word === '[') isInList.push(false);
    else if (word === ')' || word === ']') isInList.pop();
    else if (token.kind === 'variable' && isInList.at(-1) && (before === '(' || before === ','))
      items.add(token);
  });
  return items;
}
