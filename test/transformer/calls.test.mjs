import { expect } from 'chai';
import { compileCleanly, render } from './compile.mjs';

const SOURCE = `
import { type Connection, type Contract, contract as capture, type MappingRules, out, type Structure } from 'sqlface';
interface Beer { id: number }
interface Beers { all(): Promise<Beer[]> }
const echo = (...args: unknown[]) => args;
const conn = new Proxy({}, { get: () => echo }) as Connection & MappingRules;
const stranger = { as: <T>(...args: unknown[]) => args, query: <T>(...args: unknown[]) => args };
const beer: Beer = { id: 1 };
const given = capture<Beers>();
const both: [string, object] = ['sql', {}];
const { query } = conn;

export const calls = {
  as: () => conn.as<Beers>(),
  optional: () => (conn as Connection | undefined)?.asParallel<Beers>(),
  inferred: (): Beers => conn.as(),
  undefinedFirst: () => conn.as<Beers>(undefined, 'logger'),
  given: () => conn.as(given, 'logger'),
  generic: () => (<T>(c: Contract<T>) => conn.as(c))(given),
  stranger: () => [stranger.as<Beers>(), stranger.query<Beer>('sql')],
  query: () => conn.query<Beer>('sql'),
  destructured: () => query<Beer>('sql', 1,),
  spread: () => conn.query<Beer>(...both),
  untyped: () => conn.query('sql', { id: 1 }),
  structure: () => conn.query('sql', {}, {} as Structure<Beer>),
  results: () => conn.queryResults<Beer, number>('sql'),
  nested: () => conn.scalar<number>('outer', conn.scalar<string>('inner')),
  named: () => conn.execute('sql', [beer]),
  output: () => conn.execute('sql', { done: out<boolean>() }),
  insert: () => conn.insert('sql', beer),
  insertLiteral: () => conn.insert('sql', { id: 1 }),
  insertGeneric: () => (<T extends object>(record: T) => conn.insert('sql', record))(beer),
  rules: () => conn.for<{ anything: Map<string, string> }>(),
};
export { given };
`;

describe('transformer: calls', () => checkCalls({}));
describe('transformer: calls, edited as text', () => checkCalls({ asText: true }));

function checkCalls(options) {
  let calls, given;
  const roots = (args) => args.at(-1).roots.map((ref) => render(args.at(-1), ref, true));
  before(
    async () => ({ calls, given } = await compileCleanly({ 'calls.ts': SOURCE }, options).load('calls')),
  );

  it('passes one contract, built once, however the call is written', () => {
    for (const name of ['as', 'as', 'optional', 'inferred']) expect(calls[name]()[0], name).to.equal(given);
    expect(given.name).to.equal('Beers');
  });

  it('keeps constructor arguments, and a contract that the caller gave', () => {
    expect(calls.undefinedFirst()).to.have.ordered.members([given, 'logger']);
    expect(calls.given()).to.have.ordered.members([given, 'logger']);
    expect(calls.generic()).to.have.ordered.members([given]);
  });

  it('leaves alone what only shares a name with ours, and an overload that needs no types', () => {
    expect(calls.stranger()).to.eql([[], ['sql']]);
    expect(calls.structure()).to.eql(['sql', {}, {}]);
  });

  it('puts the types after every declared parameter', () => {
    expect(calls.query().slice(0, -1)).to.eql(['sql', undefined, undefined]);
    expect(calls.destructured().slice(0, -1)).to.eql(['sql', 1, undefined]);
    expect(calls.spread().slice(0, -1)).to.eql(['sql', {}, undefined]);
    for (const name of ['query', 'destructured', 'spread']) expect(roots(calls[name]())).to.eql(['Beer']);
  });

  it('takes written, inferred and default type arguments, less the unused', () => {
    expect(roots(calls.results())).to.eql(['Beer', 'number']);
    expect(roots(calls.untyped())).to.eql(['dictionary<unknown>']);
    expect(roots(calls.insert())).to.eql(['Beer']);
    expect([roots(calls.nested()), roots(calls.nested()[1])]).to.eql([['number'], ['string']]);
    expect(roots(calls.rules())).to.eql(['{ anything }']);
  });

  it('leaves a record to its value where its type would add nothing', () => {
    expect([roots(calls.insertLiteral()), roots(calls.insertGeneric())]).to.eql([['unknown'], ['unknown']]);
  });

  it('describes the parameters only where their type says more than their value', () => {
    const parameters = (args) => render(args.at(-1), args.at(-1).parameters);
    expect(parameters(calls.named())).to.equal('array<Beer {id: number}>');
    expect(parameters(calls.output())).to.equal('{ done } {done: out<boolean>}');
    expect(calls.untyped().at(-1)).not.to.have.property('parameters');
  });
}
