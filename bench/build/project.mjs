const row = (name, index) => `
export interface ${name}Line { id: number; ${name.toLowerCase()}Id: number; quantity: number; price: string }

export ${index % 4 ? 'interface' : 'class'} ${name} {
  /** @column ${name.toLowerCase()}_id */
  id?: number;
${[
  'name: string',
  'note: string | null',
  'madeAt: Date',
  "state: 'new' | 'open' | 'closed'",
  'active: boolean',
  `lines: ${name}Line[]`,
]
  .map((member) => `  ${index % 4 ? member : member.replace(':', '!:')};`)
  .join('\n')}
}
`;

const METHODS = [
  (name, n) => `get${name}${n}(id: number, signal?: AbortSignal): Promise<${name} | null>;`,
  (name, n) => `insert${name}${n}(record: Omit<${name}, 'lines'>): Promise<void>;`,
  (name, n) => `/**
   * The newest first.
   * @sql SELECT * FROM ${name} WHERE name = @name AND state = @state
   *      ORDER BY made_at DESC LIMIT ${n}
   * @param name the exact name
   */
  find${n}(name: string, state: ${name}['state']): Promise<${name}[]>;`,
  (name, n) => `/** @sql SELECT count(*) FROM ${name} WHERE id IN (@ids) */
  count${n}(ids: number[]): Promise<number>;`,
  (name, n) => `/** @recordset 1 ${name}Line child */
  page${n}(from: Date, limit?: number): Promise<Results<${name}, number>>;`,
];

/** Repositories with tags, each in its own file, and for each a service that calls every method once. */
export function projectFiles(repositories, methods) {
  const files = {};
  for (let index = 0; index < repositories; index++) {
    const name = `Thing${index}`;
    const members = Array.from({ length: methods }, (_, n) => METHODS[n % METHODS.length](name, n));
    const calls = members.map((_, n) => {
      const call = [
        `get${name}${n}(1)`,
        `insert${name}${n}(record)`,
        `find${n}('a', 'new')`,
        `count${n}([1])`,
        `page${n}(new Date())`,
      ];
      return `  results.push(await repository.${call[n % METHODS.length]});`;
    });
    files[`src/repository${index}.ts`] = `import type { Results } from 'sqlface';
${row(name, index)}
export interface ${name}Repository {
  ${members.join('\n  ')}
}
`;
    files[`src/service${index}.ts`] = `import type { Connection } from 'sqlface';
import type { ${name}, ${name}Repository } from './repository${index}.js';

export async function serve(conn: Connection, record: ${name}): Promise<unknown[]> {
  const repository = conn.as<${name}Repository>();
  const results: unknown[] = [];
${calls.join('\n')}
  return results;
}
`;
  }
  return files;
}
