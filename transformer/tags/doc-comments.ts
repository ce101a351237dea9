import { type TS, ts } from '../compiler.js';

export interface DocComment {
  readonly text: string;
  readonly start: number;
}

/** Read from the raw text, because `tsc` does not parse doc comments in TypeScript files. */
export function docCommentsOf(node: TS.Node, file = node.getSourceFile()): readonly DocComment[] {
  const source = file?.text;
  const { pos } = node;
  if (!source || pos < 0 || !mayStartComment(source, pos)) return NONE;
  return loneComment(source, pos) ?? scannedComments(node, source);
}

const NONE: readonly DocComment[] = [];
const LONE_COMMENT = /[ \t]*\r?\n\s*\/\*\*\s/y;

/** The usual case, which needs no scanner: one doc comment that starts its line. */
function loneComment(source: string, position: number): DocComment[] | undefined {
  LONE_COMMENT.lastIndex = position;
  if (!LONE_COMMENT.test(source)) return undefined;
  const start = LONE_COMMENT.lastIndex - 4;
  const end = source.indexOf('*/', start + 3) + 2;
  return end < 2 || mayStartComment(source, end) ? undefined : [{ text: source.slice(start, end), start }];
}

function scannedComments(node: TS.Node, source: string): DocComment[] {
  // The compiler calls a comment trailing when it shares a line with the token before it.
  const sameLine = node.pos === 0 ? [] : (ts.getTrailingCommentRanges(source, node.pos) ?? []);
  const opensList = '{('.includes(source[node.pos - 1]);
  const leadsNode = (range: TS.CommentRange): boolean =>
    opensList || !/[\r\n]/.test(source.slice(range.end, node.getStart()));
  return [...sameLine.filter(leadsNode), ...(ts.getLeadingCommentRanges(source, node.pos) ?? [])]
    .filter(({ pos, end }) => source.startsWith('/**', pos) && end - pos > 4)
    .map(({ pos, end }) => ({ text: source.slice(pos, end), start: pos }));
}

const SPACE_THEN_COMMENT = /\s*[/#]/y;

/** Most nodes have none, and this is much quicker than asking the scanner. `#` starts a shebang. */
function mayStartComment(source: string, position: number): boolean {
  SPACE_THEN_COMMENT.lastIndex = position;
  return SPACE_THEN_COMMENT.test(source);
}

const marks = new WeakMap<TS.Node, Map<string, string>>();

const markedFiles = new WeakMap<TS.SourceFile, boolean>();

function hasMarks(file: TS.SourceFile | undefined): boolean {
  if (!file) return false;
  if (!markedFiles.has(file)) markedFiles.set(file, file.text.includes('@sqlface'));
  return markedFiles.get(file)!;
}

/** The word after `@sqlfaceCaptures` or `@sqlfaceType`, by which the transformer knows our own API. */
export function markOf(declaration: TS.Node, mark: 'Captures' | 'Type'): string | undefined {
  if (!hasMarks(declaration.getSourceFile())) return undefined;
  let found = marks.get(declaration);
  if (!found) {
    marks.set(declaration, (found = new Map()));
    for (const { text } of docCommentsOf(declaration)) {
      for (const [, name, value] of text.matchAll(/@sqlface(Captures|Type) (\w+)/g)) found.set(name, value);
    }
  }
  return found.get(mark);
}
