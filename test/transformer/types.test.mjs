import { expect } from 'chai';
import { compileCleanly, method, render } from './compile.mjs';

const DECLARATIONS = `
import { Column, contract, type Expando, type InOut, type Out, Results, Serializer, SqlConstructor } from 'sqlface';
import type { Structure, Transaction } from 'sqlface';
enum Style { Ale = 1, Lager = 2 }
enum Colour { Red = 'red', Pale = 'pale' }
const enum Size { Pint = 568 }
type Brand<T, Name> = T & { readonly __brand: Name };
type Rating = 3 | 1 | 2;
interface Entity { id: number }
interface Beer extends Entity { name: string; abv?: number; describe(): string; onSip: () => void }
interface Tree { value: number; children: Tree[]; parent: Tree | null }
interface Page<T> extends Entity { items: T[] }
type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
class Paged extends Results<Beer, number> { get total() { return this.set2[0]; } }
class Cask {
  static made = 0;
  private secret = '';
  protected cache = new Map<string, number>();
  #plain = 0;
  @Column('h') #hidden = 0;
  @Serializer({ read: (text) => new URL(String(text)), write: String }) link!: URL;
  constructor(readonly size: number, label = 'none') {}
  get double() { return this.size * 2; }
  set note(text: string) {}
}
class Box<T> { constructor(public content: T) {} }
class Made { private constructor(public id: number) {} @SqlConstructor() static from(id: number) { return new Made(id); } }
class Tagged { /** @sqlConstructor */ static of(key: string) { return new Tagged(); } }
`;

const RESULTS = {
  string: 'string',
  bigint: 'bigint',
  boolean: 'boolean',
  Date: 'date',
  Buffer: 'bytes',
  Uint8Array: 'bytes',
  void: 'void',
  any: 'unknown',
  object: 'unknown',
  '{}': 'unknown',
  'boolean | null': 'boolean|null',
  'number | null | undefined': 'number|null|undefined',
  'string | number': '(number|string)',
  "'a' | (string & {})": 'string',
  '`id-${number}`': 'string',
  "Brand<number, 'Id'>": 'number',
  "Brand<Date, 'Day'> | null": 'date|null',
  "Brand<boolean, 'Flag'>": 'boolean',
  Style: 'Style(1|2)',
  'Colour | null': 'Colour("pale"|"red")|null',
  'Colour.Red': '("red")',
  Size: '(568)',
  Rating: 'Rating(1|2|3)',
  "'none' | number": '(number|("none"))',
  'readonly string[]': 'array<string>',
  'Array<number | null>': 'array<number|null>',
  '[id: number, name?: string]': '[id: number, name: string|undefined]',
  '[string[], Date[]]': '[array<string>, array<date>]',
  'Record<string, number>': 'dictionary<number>',
  "Record<'b' | 'a', number>": '{a: number; b: number}',
  Expando: 'expando',
  Beer: 'Beer {id: number; name: string; abv: number|undefined}',
  'Partial<Entity>': 'Partial<Entity> {id: number|undefined}',
  "Pick<Beer, 'name' | 'id'>": 'Pick<Beer> {id: number; name: string}',
  "Required<Omit<Beer, 'name'>>": 'Required<Omit<Beer>> {id: number; abv: number}',
  'Entity & { extra: Date }': 'Entity & { extra } {id: number; extra: date}',
  Tree: 'Tree {value: number; children: array<Tree>; parent: Tree|null}',
  'Page<Page<string>>': 'Page {id: number; items: array<Page>}',
  'Results<Beer, number, Tree>': 'results<Beer, number, Tree>',
  Paged: 'Paged<Beer, number>',
  Cask: 'class Cask {secret: string; get cache: unknown; #hidden: number; link: unknown; size: number; get double: number; set note: string}',
  'Box<Date>': 'class Box {content: date}',
  'Partial<Box<Date>>': 'Partial<Box> {content: date|undefined}',
};

const ARGUMENTS = {
  'Out<number | null>': 'out<number|null>',
  'InOut<string>': 'inOut<string>',
  AbortSignal: 'signal',
  Transaction: 'transaction',
  'Structure<Beer[]>': 'structure',
  'Set<string>': 'unknown',
  '{ when: Date; tags: Map<string, string> }': '{ when, tags } {when: date; tags: unknown}',
};

describe('transformer: types', () => {
  let described;
  const resultOf = (name) => described.all.types[method(described.all, name).returns];

  before(async () => {
    const results = Object.keys(RESULTS).map((type, index) => `r${index}(): Promise<${type}>;`);
    const takers = Object.keys(ARGUMENTS).map((type, index) => `a${index}(x: ${type}): Promise<void>;`);
    const source = `${DECLARATIONS}
      export const all = contract<{
        ${[...results, ...takers].join('\n')}
        json(): Promise<{ doc: Json }>; cask(): Promise<Cask>; box(): Promise<Box<Date>>;
        made(): Promise<Made>; tagged(): Promise<Tagged>; beer(): Promise<Beer>; entity(): Promise<Entity>;
        beers(): Promise<Page<Beer>>; trees(): Promise<Page<Tree>>;
      }>();
      export const other = contract<{ a(): Promise<Tree>; beer(): Promise<Beer> }>();
      export function local() {
        interface Beer extends Entity { name: string; abv?: number; describe(): string; onSip: () => void }
        return contract<{ beer(): Promise<Beer> }>();
      }`;
    described = await compileCleanly({ 'types.ts': source }).load('types');
  });

  Object.entries(RESULTS).forEach(([type, expected], index) => {
    it(`describes the result ${type}`, () => {
      const text = render(described.all, method(described.all, `r${index}`).returns);
      expect(expected.startsWith('{') ? text.slice(text.indexOf('{')) : text).to.equal(expected);
    });
  });

  Object.entries(ARGUMENTS).forEach(([type, expected], index) => {
    it(`describes the argument ${type}`, () => {
      expect(render(described.all, method(described.all, `a${index}`).parameters[0].type)).to.equal(expected);
    });
  });

  it('describes a recursive union in a table of finite size', () => {
    const { types } = described.all;
    const json = resultOf('json').members[0].type;
    const parts = types[types[json].of].of.map((ref) => types[ref]);
    expect(parts.map(({ kind }) => kind)).to.have.members([
      'string',
      'number',
      'boolean',
      'array',
      'dictionary',
    ]);
    expect(parts.find(({ kind }) => kind === 'array').of).to.equal(json);
  });

  it('says how a class is built', () => {
    const construction = (name) => {
      const { factory, parameters } = resultOf(name).construct;
      return `${factory ?? 'new'}(${parameters.map((p) => `${p.name}: ${render(described.all, p.type)}`)})`;
    };
    expect(['cask', 'box', 'made', 'tagged'].map(construction)).to.eql([
      'new(size: number,label: string|undefined)',
      'new(content: date)',
      'from(id: number)',
      'of(key: string)',
    ]);
  });

  it('gives a type one id in every contract, and a namesake or another instance a different one', () => {
    const beerId = (contract) => contract.types[method(contract, 'beer').returns].id;
    expect(beerId(described.other)).to.equal(beerId(described.all));
    expect(beerId(described.local())).not.to.equal(beerId(described.all));
    expect(resultOf('beers').id).not.to.equal(resultOf('trees').id);
    expect(resultOf('beer').bases).to.eql([resultOf('entity').id]);
  });

  it('gives a type the same id when it is read from its compiled .d.ts', async () => {
    const caller = `import { contract } from 'sqlface';
      import type { Row } from './rows.js';
      export const { types } = contract<{ get(): Promise<Row> }>() as any;`;
    const rows = `export class Keg<T> { #seal = 0; private size = 0; constructor(public content: T) {} tap() {} }
      export type Label = { text: string };
      export interface Row { keg: Keg<Label>; part: Partial<Label>; inline: { a: 1 | 2 } }`;
    const idsOf = async ({ load }) => (await load('caller')).types.flatMap(({ id }) => id ?? []);
    const fromSource = compileCleanly({ 'caller.ts': caller, 'rows.ts': rows }, { declaration: true });
    const compiled = compileCleanly({
      'caller.ts': caller,
      'rows.d.ts': fromSource.sandbox.read('out/rows.d.ts'),
    });
    expect(await idsOf(compiled))
      .to.eql(await idsOf(fromSource))
      .and.have.length(5);
  });

  it('lets everything be null without strictNullChecks, as the declared types then do', async () => {
    const source = `import { contract } from 'sqlface';
      interface Beer { id: number; name?: string }
      export const loose = contract<{ one(): Promise<Beer>; names(): Promise<string[]> }>();`;
    const { loose } = await compileCleanly({ 'loose.ts': source }, { strict: false }).load('loose');
    expect(loose.methods.map(({ returns }) => render(loose, returns))).to.eql([
      'Beer {id: number|null; name: string|undefined}|null',
      'array<string|null>',
    ]);
  });
});
