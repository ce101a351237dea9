import type { Token } from './scanner.js';

const HAS_BODY = new Set(['TRIGGER', 'PROCEDURE', 'FUNCTION', 'EVENT']);
const HAS_NO_BODY = new Set(['TABLE', 'VIEW', 'INDEX', 'TYPE', 'SCHEMA', 'SEQUENCE', 'DOMAIN']);
/** What follows END where the block's opening word was not counted. */
const UNCOUNTED_BLOCKS = new Set(['IF', 'LOOP', 'WHILE', 'REPEAT', 'FOR']);

export function isCode(token: Token): boolean {
  return token.kind !== 'space' && token.kind !== 'comment';
}

/** A word in upper case, a symbol as it is, and nothing for any other token. */
export function keywordOf(token: Token | undefined): string {
  return token?.kind === 'word' || token?.kind === 'symbol' ? token.text.toUpperCase() : '';
}

/** Splits at the semicolons outside parentheses and routine bodies, and leaves out empty statements. */
export function splitStatements(tokens: readonly Token[]): Token[][] {
  const code = tokens.filter(isCode);
  const ends = new Set<Token>();
  for (let at = 0; at < code.length; at++) {
    at = endOfStatement(code, at);
    ends.add(code[at]);
  }
  const statements: Token[][] = [[]];
  for (const token of tokens) {
    if (ends.has(token)) statements.push([]);
    else statements[statements.length - 1].push(token);
  }
  // MySQL runs the text of a /*! comment.
  return statements.filter((statement) => statement.some((t) => isCode(t) || t.text.startsWith('/*!')));
}

function endOfStatement(code: readonly Token[], start: number): number {
  const first = keywordOf(code[start]);
  let hasBody = first === 'BEGIN' && keywordOf(code[start + 1]) === 'NOT';
  let undecided = first === 'CREATE';
  let depth = 0;
  for (let at = start; at < code.length; at++) {
    const word = keywordOf(code[at]);
    if (word === ';' && depth <= 0) return at;
    if (undecided && (HAS_BODY.has(word) || HAS_NO_BODY.has(word))) {
      hasBody = HAS_BODY.has(word);
      undecided = false;
    }
    if (word === '(') depth++;
    else if (word === ')') depth--;
    else if (!hasBody || keywordOf(code[at - 1]) === '.') continue;
    else if (word === 'BEGIN' || (word === 'CASE' && keywordOf(code[at - 1]) !== 'END')) depth++;
    else if (word === 'END' && !UNCOUNTED_BLOCKS.has(keywordOf(code[at + 1]))) depth--;
  }
  return code.length;
}
