import { expect } from 'chai';
import { BindChildrenFor, BindingError, ColumnMapping } from 'sqlface';
import { describeOnAll, rejection } from '../support/index.js';
import { type Beer, harbour, midnight } from './beers.js';

interface Glass {
  shape: string;
}
interface Serving {
  glass: Glass;
}

@BindChildrenFor('parameters')
export class OpenServing {
  constructor(public glass: Glass) {}
}

describeOnAll('finding the value of a parameter', (db) => {
  interface IEcho {
    /** @sql SELECT @name */
    argumentFirst(beer: Beer, name: string): Promise<string>;
    /** @sql SELECT @name */
    earliest(first: Beer, second: Beer): Promise<string>;
    /** @sql SELECT @name AS a, @shape AS b */
    twoObjects(beer: Beer, glass: Glass): Promise<[a: string, b: string]>;
    /** @sql SELECT @name */
    destructured({ name }: Beer): Promise<string>;
    /** @sql SELECT @title */
    getter(label: { readonly title: string }): Promise<string>;
    /** @sql SELECT @name */
    optional(name?: string | null): Promise<string | null>;
    /** @sql SELECT @name */
    optionalMember(filter?: { name?: string }): Promise<string | null>;
    /**
     * @sql SELECT @name
     * @bindChildrenFor none
     */
    closed(beer: Beer): Promise<string>;
    /**
     * @sql SELECT @beer_name AS a, @s AS b
     * @bind name=beer_name
     * @bind style=s
     */
    renamed(name: string, style: string): Promise<[a: string, b: string]>;
    /** @sql SELECT @second.name AS a, @serving.glass.shape AS b */
    paths(second: Beer, serving: Serving): Promise<[a: string, b: string]>;
    /** @sql SELECT @beer.nmae */
    wrongPath(beer: Beer): Promise<string>;
    /** @sql SELECT @name */
    lostFilter(name: string, style: string): Promise<string>;
    /** @sql SELECT @p_name */
    prefixed(name: string): Promise<string>;
  }
  const echo = () => db.conn.as<IEcho>();

  it('takes the argument of its name before any member', async () => {
    expect(await echo().argumentFirst(harbour, 'given')).to.equal('given');
  });

  it('takes a member of the earliest object that has it, and lets the rest go unused', async () => {
    expect(await echo().earliest(midnight, harbour)).to.equal('Midnight');
    expect(await echo().twoObjects(harbour, { shape: 'tulip' })).to.eql(['Harbour', 'tulip']);
  });

  it('reads destructured arguments and getters', async () => {
    class Label {
      #title = 'Harbour';
      get title() {
        return this.#title;
      }
    }
    expect(await echo().destructured(harbour)).to.equal('Harbour');
    expect(await echo().getter(new Label())).to.equal('Harbour');
    expect(await db.conn.scalar<string>('SELECT @title', new Label())).to.equal('Harbour');
  });

  it('sends NULL to SQL text for null, and for what is optional and absent', async () => {
    expect(await echo().optional(null)).to.equal(null);
    expect(await echo().optional()).to.equal(null);
    expect(await echo().optionalMember({})).to.equal(null);
    expect(await echo().optionalMember()).to.equal(null);
  });

  it('refuses undefined where the type does not allow it', async () => {
    await rejection(echo().argumentFirst(harbour, undefined!), BindingError, '@name', 'undefined');
    await rejection(echo().earliest({} as Beer, harbour), BindingError, '@name', 'undefined');
  });

  it("sends NULL for a member of another of a union's shapes", async () => {
    interface ISearch {
      /** @sql SELECT @id AS a, @name AS b */
      by(key: { id: number } | { name: string }): Promise<[a: number | null, b: string | null]>;
    }
    expect(await db.conn.as<ISearch>().by({ id: 1 })).to.eql([1, null]);
    expect(await db.conn.as<ISearch>().by({ name: 'x' })).to.eql([null, 'x']);
  });

  it('does not look inside objects under @bindChildrenFor none', async () => {
    await rejection(echo().closed(harbour), BindingError, 'IEcho.closed', 'name');
  });

  it('renames with @bind', async () => {
    expect(await echo().renamed('Harbour', 'ipa')).to.eql(['Harbour', 'ipa']);
  });

  it('follows a path', async () => {
    expect(await echo().paths(midnight, { glass: { shape: 'tulip' } })).to.eql(['Midnight', 'tulip']);
    expect(await db.conn.scalar<string>('SELECT @beer.name', { beer: harbour })).to.equal('Harbour');
  });

  it('refuses a path that names no member', async () => {
    await rejection(echo().wrongPath(harbour), BindingError, 'IEcho.wrongPath', 'nmae');
    await rejection(db.conn.scalar<string>('SELECT @beer.nmae', { beer: harbour }), BindingError, 'nmae');
  });

  it('refuses an argument that reaches no parameter', async () => {
    await rejection(echo().lostFilter('Harbour', 'ipa'), BindingError, 'IEcho.lostFilter', 'style');
  });

  it('shows the rule to add where a prefix is the cause', async () => {
    await rejection(echo().prefixed('Harbour'), BindingError, 'removePrefixes', 'p_');
  });
});

describeOnAll('parameters in deeper objects', (db) => {
  /** @bindChildrenFor all */
  interface TaggedServing {
    glass: Glass;
  }
  interface IShapes {
    /** @sql SELECT @shape */
    plain(serving: Serving): Promise<string>;
    /** @sql SELECT @shape */
    decorated(serving: OpenServing): Promise<string>;
    /** @sql SELECT @shape */
    tagged(serving: TaggedServing): Promise<string>;
  }
  const glass = { shape: 'tulip' };

  it('are not searched by default', async () => {
    await rejection(db.conn.as<IShapes>().plain({ glass }), BindingError, 'shape');
    await rejection(db.conn.scalar<string>('SELECT @shape', { glass }), BindingError, 'shape');
  });

  it('are searched where their owner has BindChildrenFor', async () => {
    expect(await db.conn.as<IShapes>().decorated(new OpenServing(glass))).to.equal('tulip');
    expect(await db.conn.as<IShapes>().tagged({ glass })).to.equal('tulip');
    expect(await db.conn.scalar<string>('SELECT @shape', new OpenServing(glass))).to.equal('tulip');
  });

  it('are searched after enableChildBinding', async () => {
    const mapping = new ColumnMapping();
    mapping.parameters.enableChildBinding<Serving>();
    const conn = await db.connect({ mapping });
    expect(await conn.as<IShapes>().plain({ glass })).to.equal('tulip');
  });
});
