export interface Line {
  readonly text: string;
  /** Where `text` starts in the comment. */
  readonly offset: number;
}

/** The lines of a doc comment that starts at `column`, less its delimiters and its margin of stars. */
export function commentLines(comment: string, column = 0): Line[] {
  const body = comment.slice(3, comment.endsWith(' **/') ? -3 : -2);
  const parts = body.split(/(\r\n|\r|\n)/);
  const lines: Line[] = [];
  for (let index = 0, offset = 3; index < parts.length; offset += parts[index++].length) {
    if (index % 2 === 0) lines.push({ text: parts[index], offset });
  }
  const hasMargin = lines.slice(1).every(({ text }) => /^(\*|$)/.test(text.trimStart()));
  return lines.map(({ text, offset }, index) => {
    const indent = text.length - text.trimStart().length;
    // Where some lines have no star, one that is out of line is the SQL's own.
    const starred = index > 0 && text[indent] === '*' && (hasMargin || indent === column + 1);
    const margin = starred ? indent + (text[indent + 1] === ' ' ? 2 : 1) : 0;
    return { text: text.slice(margin).replaceAll('*\\/', '*/'), offset: offset + margin };
  });
}
