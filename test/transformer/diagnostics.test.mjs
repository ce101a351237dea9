import { expect } from 'chai';
import { compile } from './compile.mjs';

const PREAMBLE = `import { type Connection, contract, type Results, SqlConstructor } from 'sqlface';
declare const conn: Connection;
interface Glass { id: number }
interface Beer { id: number; name: string; glasses: Glass[] }
`;

const repository = (members, more = '') => `${more}\ninterface R {\n${members}\n}\ncontract<R>();`;
const tagged = (lines, signature = 'get(name: string): Promise<Beer[]>') =>
  repository(`/**\n${lines.replace(/^/gm, ' * ')}\n */\n${signature};`);
const row = (members) => repository('get(): Promise<Row>;', `interface Row {\n${members}\n}`);

/** Title, source, text on the line of the error, and its message. */
const CASES = [
  [
    'no promise',
    repository('get(id: number): Beer[];'),
    'get(',
    /Write: get\(id: number\): Promise<Beer\[\]>/,
  ],
  ['a generator', repository('get(): AsyncGenerator<Beer>;'), 'get(', /Write: get\(\): AsyncIterable<Beer>/],
  ['a property', repository('count: number;'), 'count', /R\.count is not a method/],
  ['a method named then', repository('then(): Promise<void>;'), 'then', /Rename it/],
  [
    'overloads of one count',
    repository('f(a: string): Promise<void>;\nf(b: number, c?: number): Promise<void>;'),
    'f(b',
    /same count/,
  ],
  [
    'a generic result',
    repository('get<T>(): Promise<T[]>;'),
    'get<',
    /R\.get: T depends on a type parameter/,
  ],
  ['as<T>() in a generic function', 'function f<T>() {\nreturn conn.as<T>();\n}', 'conn.as', /Contract<T>/],
  [
    'query<T>() in a generic function',
    "function f<T>() {\nreturn conn.query<T>('x');\n}",
    'conn.query',
    /Contract<T>/,
  ],
  [
    'a mapped type parameter',
    "function f<T>() {\nreturn conn.single<Partial<T>>('x');\n}",
    'conn.single',
    /type parameter/,
  ],
  ['no type argument', 'conn.as();', 'conn.as', /as<IBeerRepository>/],
  ['a list as a repository', 'conn.as<Beer[]>();', 'conn.as', /not Beer\[\]/],
  [
    'a member that no column can fill',
    row('tags: Set<string>;'),
    'tags',
    /Row\.tags: a Set<string> cannot be read/,
  ],
  ['a type that is not found', row('maker: Missing;'), 'maker', /Missing cannot be found/],
  [
    'a type that never ends',
    repository('get(): Promise<Nest<1>>;', 'interface Nest<T> {\nnext: Nest<[T]>;\n}'),
    'next',
    /more than 100 deep/,
  ],
  [
    'a type that doubles',
    repository('get(): Promise<Fork<1>>;', 'interface Fork<T> {\nl: Fork<[T]>; r: Fork<T[]>;\n}'),
    'l: Fork',
    /over 10000 types/,
  ],
  [
    'an abstract row',
    repository('get(): Promise<A>;', 'abstract class A { id = 0 }'),
    'get(',
    /A is abstract/,
  ],
  [
    'two factories',
    repository(
      'get(): Promise<A>;',
      'class A { @SqlConstructor() static a() {} @SqlConstructor() static b() {} }',
    ),
    'get(',
    /a and b of A/,
  ],
  [
    'a class that is not exported',
    "import type { Secrets } from './secrets.js';\nconn.as<Secrets>();",
    'conn.as',
    /export Secret from its module/,
  ],
  [
    'a class exported only as a type',
    "import type { Typed } from './secrets.js';\nconn.query<Typed>('x');",
    'conn.query',
    /export Typed/,
  ],
  [
    'a class out of scope',
    "const make = () => { class A { id = 0 } return new A(); };\nconn.query<ReturnType<typeof make>>('x');",
    'conn.query',
    /A is not in scope/,
  ],
  ['a near miss', tagged('@slq SELECT 1'), '@slq', /Did you mean @sql\?/],
  [
    'a near miss below SQL',
    tagged('@sql SELECT 1\n@recordsets 0 Beer'),
    '@recordsets',
    /Did you mean @recordset\?/,
  ],
  ['a near miss on a member', row('/** @colum x */\nid: number;'), '@colum', /Did you mean @column\?/],
  ['no SQL', tagged('@sql'), '@sql', /@sql is written/],
  [
    'a tag or a parameter',
    tagged('@sql SELECT 1 WHERE a = 1 AND b IS\n@name the name'),
    '@name',
    /fenced block/,
  ],
  ['an open fence', tagged('@sql\n```sql\nSELECT 1'), '@sql', /never closed/],
  ['@sql twice', tagged('@sql a\n@SQL b'), '@SQL', /given twice/],
  ['@sql with @sqlFile', tagged('@sql a\n@sqlFile ./a.sql'), '@sqlFile', /either @sql or @sqlFile/],
  ['a missing file', tagged('@sqlFile ./none.sql'), '@sqlFile', /there is no file .*none\.sql/],
  ['a tag out of place', tagged('@column x'), '@column', /belongs on a member/],
  ['@sql on a type', '/** @sql x */\ninterface R {}\ncontract<R>();', '@sql', /belongs on a method/],
  ['two tags on a line', row('/** @column x @recordId */\nid: number;'), '@column', /its own line/],
  ['a bad value', tagged('@commandType query'), '@commandType', /text \| procedure/],
  ['@bind of no argument', tagged('@bind nam=x'), '@bind', /no argument "nam"\. Did you mean "name"/],
  [
    'an unknown type',
    tagged('@recordset 1 Glas child'),
    '@recordset',
    /Glas is not in scope.*Did you mean "Glass"/,
  ],
  ['no index', tagged('@recordset Beer, Glass'), '@recordset', /give the index/],
  ['an unknown option', tagged('@recordset 1 Glass childs'), '@recordset', /Did you mean "child"/],
  ['no such key', tagged('@recordset 1 Glass id=key'), '@recordset', /Beer has no member "key"/],
  ['no such list', tagged('@recordset 1 Glass into=glases'), '@recordset', /Did you mean "glasses"/],
  ['no such path', tagged('@recordset 1 Glass parents=glasses.x'), '@recordset', /Glass has no member "x"/],
  ['the wrong list', tagged('@recordset 1 Glass into=name'), '@recordset', /Beer\.name cannot hold a Glass/],
  ['no list for the children', tagged('@recordset 1 Beer child'), '@recordset', /Beer has no list of Beer/],
  ['keys that do not pair', tagged('@recordset 1 Glass id=id,name groupBy=id'), '@recordset', /pair up/],
  ['a list as one to one', tagged('@recordset 0 Beer, Glass'), '@recordset', /Add "together"/],
  [
    'no member for a sub-object',
    tagged('@recordset 0 Glass, Beer', 'get(): Promise<Glass>'),
    '@recordset',
    /no member of type Beer on Glass/,
  ],
  [
    'a child’s option on a join',
    tagged('@recordset 0 Beer, Glass together groupBy=id'),
    '@recordset',
    /needs neither/,
  ],
  ['a child with no parents', tagged('@recordset 0 Glass child'), '@recordset', /cannot be a child/],
  [
    'an index past the end',
    tagged('@recordset 2 Glass', 'get(): Promise<Results<Beer, Glass>>'),
    '@recordset',
    /has 2 lists/,
  ],
  ['another type than returned', tagged('@recordset 0 Glass'), '@recordset', /has Beer for recordset 0/],
  [
    'one index twice',
    tagged('@recordset 1 Glass child\n@recordset 1 Glass  child'),
    'Glass  child',
    /two tags/,
  ],
  [
    'a default graph of another type',
    repository('get(): Promise<Row>;', '/** @recordset Beer, Glass */\ninterface Row { g: Glass }'),
    '@recordset',
    /@recordset Row, Other/,
  ],
];

describe('transformer: build errors', () => {
  let errors;

  before(() => {
    ({ errors } = compile({
      ...Object.fromEntries(CASES.map(([, source], index) => [`case${index}.ts`, PREAMBLE + source])),
      'a.sql': 'SELECT 1',
      'secrets.ts': `class Secret { id = 0 }
        class Typed { id = 0 }
        export type { Typed };
        export interface Secrets { get(): Promise<Secret> }`,
    }));
  });

  CASES.forEach(([title, , onLine, message], index) => {
    it(`reports ${title}, at its line`, () => {
      const own = errors.filter(({ file }) => file === `case${index}.ts`);
      expect(own, JSON.stringify(own)).to.have.length(1);
      expect(own[0].line).to.include(onLine);
      expect(own[0].message).to.match(message);
    });
  });
});
