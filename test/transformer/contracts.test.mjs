import { expect } from 'chai';
import { compileCleanly, method, render } from './compile.mjs';

const SOURCE = `
import { type Commands, contract, type Closeable, type Structure, type Transactional } from 'sqlface';
import type * as models from './models.js';
interface Glass { id: number; /** @parentRecordId 1 */ beerId: number }
interface Beer {
  /**
   * @column "Beer ID"
   * @RECORDID
   */
  id: number;
  /** @childRecords */ glasses: Glass[];
  /** @serializer json */ notes: string[];
  best?: Glass;
}
/**
 * @recordset Pour, Glass
 * @bindChildrenFor Tables
 */
interface Pour { glass: Glass }
interface Tasting extends Pour { notes: string }
abstract class Vessel { id = 0; }
class Mug extends Vessel {}
interface Tray { top: { id: number }; rest: Readonly<Glass>[] }
interface Order { samplers: { beers: Beer[] }[]; makers: models.Maker[] }

interface Crud<T, Key = number> {
  get(id: Key): Promise<T | null>;
  /** @recordset 0 T, Glass */
  joined(): Promise<T[]>;
}
/** @schema sales */
interface Sales { sell(): Promise<void> }
interface Plain { plain(): Promise<void> }
/** @schema brew */
interface Beers extends Crud<Beer>, Sales, Transactional, Closeable {
  /** @schema [odd one] */
  own(): Promise<void>;
  /** @sql SELECT 1 */
  property: (id: number) => Promise<number>;
  optional?(): Promise<void>;
  /** @sql one */
  find(): Promise<Beer[]>;
  /** @sql two */
  find(name: string, limit?: number): Promise<Beer[]>;
  shapes({ id }: Beer, ...rest: string[]): AsyncIterable<Beer>;
  spread(...args: [id: number, name?: string]): Promise<void>;
  structured<R>(returns: Structure<R>): Promise<R>;
  constrained<T extends Glass>(glass: T): Promise<void>;
  commit(): Promise<void>;
}
interface Heir extends Sales { inherit(): Promise<void> }
/** @schema alias */
type Aliased = Plain;
interface Tags {
  /**
   * @bind id=p_id, name=@p_name
   * @tableType rows=dbo.[Beer Table]
   * @commandType Procedure
   * @merge false
   * @bindChildrenFor none
   * @sqlFile ./query.sql
   */
  all(id: number, name: string, rows: Beer[]): Promise<void>;
  /** @merge */
  merge(beer: Beer): Promise<void>;
  /**
   * @recordset 2 Glass id=ID groupBy = beer_id parents=Samplers.beers into=Glasses
   * @recordset 1 Beer, Glass child parents=samplers splitOn=g_id
   * @recordset 3 models.Maker child
   */
  graph(): Promise<Order[]>;
  /** @recordset 0 Beer, Glass together */
  together(): Promise<Beer[]>;
  pour(): Promise<Pour>;
  /**
   * @recordset 0 Tray, Glass
   * @recordset 1 Glass child
   */
  trays(): Promise<Tray[]>;
  /** @recordset 0 Mug */
  mugs(): Promise<Vessel[]>;
  /** @recordset 1 Mug child */
  shelves(): Promise<{ id: number; vessels: Vessel[] }[]>;
  tasting(): Promise<Tasting>;
  part(): Promise<Pick<Beer, 'id'>>;
}
interface Documented { /** @sql SELECT 2 */ restated(): Promise<number> }
abstract class Base { abstract inherited(): Promise<void>; abstract done(): Promise<void> }
export abstract class Repository extends Base implements Documented {
  field = 1;
  constructor(readonly logger: object) { super(); }
  abstract restated(): Promise<number>;
  protected abstract hidden(): Promise<void>;
  abstract getConnection(): Commands;
  async done() {}
}
export const beers = contract<Beers>();
export const both = contract<Plain & Heir>();
export const aliased = contract<Aliased>();
export const picked = contract<Pick<Beers, 'property'>>();
export const tags = contract<Tags>();
export const repository = contract<Repository>();
`;

const FILES = {
  'c.ts': SOURCE,
  'models.ts': 'export interface Maker { id: number }',
  'query.sql': 'SELECT 1\nFROM t\n',
};

describe('transformer: contracts', () => {
  let c;
  const names = (contract) => contract.methods.map(({ name }) => name);
  before(async () => (c = await compileCleanly(FILES).load('c')));

  it('takes inherited methods first, function-typed properties and overloads, but not our own', () => {
    expect(names(c.beers).join(' ')).to.equal(
      'get joined sell own property optional find find shapes spread structured constrained',
    );
    expect(c.beers).to.deep.include({ name: 'Beers', extends: ['closeable', 'transactional'] });
    expect(c.beers.methods.filter(({ name }) => name === 'find').map(({ sql }) => sql)).to.eql([
      'one',
      'two',
    ]);
  });

  it('instantiates a generic interface, in its tags too', () => {
    const { parameters, returns } = method(c.beers, 'get');
    expect([render(c.beers, parameters[0].type), render(c.beers, returns, true)]).to.eql([
      'number',
      'Beer|null',
    ]);
    const [{ types }] = method(c.beers, 'joined').recordsets;
    expect(types.map((ref) => c.beers.types[ref].name)).to.eql(['Beer', 'Glass']);
  });

  it('describes destructured, rest, tuple and generic parameters', () => {
    const list = (name) =>
      method(c.beers, name).parameters.map(
        (p) => `${p.rest ? '...' : ''}${p.name}${p.optional ? '?' : ''}: ${render(c.beers, p.type, true)}`,
      );
    expect(list('shapes')).to.eql([': Beer', '...rest: array<string>']);
    expect(list('spread')).to.eql(['id: number', 'name?: string|undefined']);
    expect(list('structured')).to.eql(['returns: structure']);
    expect(list('constrained')).to.eql(['glass: Glass']);
    expect(method(c.beers, 'shapes').stream).to.equal(true);
  });

  it('takes the schema from the method, its own type, that type’s bases, then the repository', () => {
    const schemas = (contract, ...wanted) => wanted.map((name) => method(contract, name).schema);
    expect(schemas(c.beers, 'own', 'sell', 'get', 'find')).to.eql(['[odd one]', 'sales', 'brew', 'brew']);
    expect(schemas(c.both, 'inherit')).to.eql(['sales']);
    expect(schemas(c.aliased, 'plain')).to.eql(['alias']);
  });

  it('keeps tags through a mapped type', () => {
    expect(c.picked.methods[0].sql).to.equal('SELECT 1');
    expect(c.tags.types[method(c.tags, 'part').returns].members[0].column).to.equal('Beer ID');
  });

  it('reads the tags of a method', () => {
    const all = method(c.tags, 'all');
    expect(all).to.include({ commandType: 'procedure', merge: false, bindChildrenFor: 'none' });
    expect(all.sql).to.equal('SELECT 1\nFROM t');
    expect(all.parameters.map((p) => p.bind ?? p.tableType)).to.eql(['p_id', 'p_name', 'dbo.[Beer Table]']);
    expect(method(c.tags, 'merge').merge).to.equal(true);
  });

  it('reads the tags of a row type', () => {
    const named = (name) => c.tags.types.find((type) => type.name === name);
    const [id, glasses, notes] = named('Beer').members;
    expect(id).to.include({ column: 'Beer ID', recordId: 0 });
    expect([glasses.childRecords, notes.json, named('Glass').members[1].parentRecordId]).to.eql([
      true,
      true,
      1,
    ]);
    expect(named('Pour').recordset.map((ref) => c.tags.types[ref].name)).to.eql(['Pour', 'Glass']);
    expect(named('Tasting').recordset.map((ref) => c.tags.types[ref].name)).to.eql(['Tasting', 'Glass']);
    expect(named('Tasting').baseNames).to.eql(['Pour']);
    expect(named('Pour').bindChildrenFor).to.equal('tables');
  });

  it('resolves the types of @recordset, and spells its members as declared', () => {
    const sets = (name) =>
      method(c.tags, name).recordsets.map((set) => ({
        ...set,
        types: set.types.map((ref) => c.tags.types[ref].name),
      }));
    expect(sets('graph')).to.eql([
      { index: 1, types: ['Beer', 'Glass'], mode: 'child', parents: ['samplers'], splitOn: ['g_id'] },
      {
        index: 2,
        types: ['Glass'],
        mode: 'child',
        id: ['id'],
        groupBy: ['beerId'],
        into: 'glasses',
        parents: ['samplers', 'beers'],
      },
      { index: 3, types: ['Maker'], mode: 'child' },
    ]);
    expect(sets('together')).to.eql([{ index: 0, types: ['Beer', 'Glass'], mode: 'together' }]);
  });

  it('lets a tag name the subclass for an abstract row or member', () => {
    const named = (name) => c.tags.types[method(c.tags, name).recordsets[0].types[0]].class().name;
    expect([named('mugs'), named('shelves')]).to.eql(['Mug', 'Mug']);
  });

  it('lets a record go to a member whose type has its shape and no name', () => {
    expect(method(c.tags, 'trays').recordsets.map(({ types }) => types.length)).to.eql([2, 1]);
  });

  it('takes only what an abstract class leaves abstract', () => {
    expect(names(c.repository)).to.eql(['inherited', 'restated', 'hidden']);
    expect(c.repository.connectionGetters).to.eql(['getConnection']);
    expect(c.repository.class()).to.equal(c.Repository);
    expect(method(c.repository, 'restated').sql).to.equal('SELECT 2');
  });

  it('gives the same contracts for sources with CRLF, in another folder', async () => {
    const crlf = Object.fromEntries(
      Object.entries(FILES).map(([name, text]) => [name, text.replaceAll('\n', '\r\n')]),
    );
    const again = await compileCleanly(crlf).load('c');
    expect(JSON.stringify(again)).to.equal(JSON.stringify(c));
  });
});
