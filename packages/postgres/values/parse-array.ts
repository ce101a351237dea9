/** Reads an array as the server prints it: `{1,NULL,"a \"b\""}`, maybe nested, maybe after bounds such as `[0:1]=`. */
export function parseArray(text: string, delimiter: string, parse: (text: string) => unknown): unknown[] {
  let at = text.indexOf('{');

  function list(): unknown[] {
    const items: unknown[] = [];
    at++;
    while (at < text.length && text[at] !== '}') {
      items.push(text[at] === '{' ? list() : text[at] === '"' ? quoted() : bare());
      if (text[at] === delimiter) at++;
    }
    at++;
    return items;
  }

  function quoted(): unknown {
    const start = ++at;
    let escaped = false;
    for (; at < text.length && text[at] !== '"'; at++) {
      if (text[at] !== '\\') continue;
      escaped = true;
      at++;
    }
    const item = text.slice(start, at++);
    return parse(escaped ? item.replace(/\\(.)/gs, '$1') : item);
  }

  function bare(): unknown {
    const start = at;
    while (at < text.length && text[at] !== delimiter && text[at] !== '}') at++;
    const item = text.slice(start, at);
    return item === 'NULL' ? null : parse(item);
  }

  return list();
}
