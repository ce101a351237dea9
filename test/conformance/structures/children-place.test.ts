import { expect } from 'chai';
import { type Expando, MappingError, returns, some, type Structure } from 'sqlface';
import { describeOnAll, rejection } from '../../support/index.js';
import {
  BEERS,
  beersWithGlasses,
  GLASSES,
  harbour,
  type Named,
  pint,
  setUpPub,
  snifter,
  tulip,
} from './pub.js';

interface Glass extends Named {
  note?: string;
}

export abstract class Vessel {
  id = 0;
}

export class Mug extends Vessel {
  name = '';
}

export class Guarded {
  readonly #glasses: Glass[] = [];
  constructor(readonly id: number) {}
  get glasses(): readonly Glass[] {
    return this.#glasses;
  }
}

export class Frozen {
  constructor(
    readonly id: number,
    readonly glasses: readonly Glass[],
  ) {
    Object.freeze(this);
  }
}

export class Copying {
  readonly #glasses: Glass[] = [];
  id = 0;
  get glasses(): Glass[] {
    return [...this.#glasses];
  }
}

export class Counting {
  id = 0;
  private _glasses: Glass[] = [];
  get glasses(): Glass[] {
    return [...this._glasses];
  }
  get pints(): Glass[] {
    return this._glasses.filter((glass) => glass.name === 'Pint');
  }
}

describeOnAll('children: where they go', (db) => {
  setUpPub(db);
  const read = <R>(structure: Structure<R>) => db.conn.query(`${BEERS}; ${GLASSES}`, {}, structure);
  const glasses = some<Glass>();

  interface Every extends Named {
    favourite?: Glass;
    listed?: Glass[];
    /** @childRecords */
    marked?: Glass[];
    chosen?: Glass[];
  }

  it('is what into names, first', async () => {
    interface IRepo {
      /**
       * @sql SELECT id, name FROM beer ORDER BY id; SELECT beer_id, id, name FROM glass ORDER BY id
       * @recordset 1 Glass into=chosen
       */
      get(): Promise<Every[]>;
    }
    const expected = { ...harbour, chosen: [pint, tulip] };
    expect((await db.conn.as<IRepo>().get())[0]).to.eql(expected);
    const into = (beer: Every, children: Glass[]) => (beer.chosen = children);
    expect((await read(returns(some<Every>()).thenChildren(glasses, { into })))[0]).to.eql(expected);
  });

  it('is then the ChildRecords member of that type', async () => {
    interface Beer extends Every {
      /** @childRecords */
      tags?: string[];
    }
    expect((await read(returns(some<Beer>()).thenChildren(glasses)))[0]).to.eql({
      ...harbour,
      marked: [pint, tulip],
    });
  });

  it("is then a list of the child's type", async () => {
    type Beer = Named & { favourite?: Glass; tags?: string[]; glasses: readonly Glass[] | null };
    expect(await read(returns(some<Beer>()).thenChildren(glasses))).to.eql(beersWithGlasses);
  });

  it('is then a single member of that type, which takes one child', async () => {
    type Beer = Named & { glass: Glass | null };
    type Ale = Named & { glass?: Glass };
    const beers = await read(returns(some<Beer>()).thenChildren(glasses));
    const ales = await read(returns(some<Ale>()).thenChildren(glasses));
    expect(beers.map((beer) => beer.glass)).to.eql([pint, snifter, null]);
    expect(ales.map((ale) => ale.glass)).to.eql([pint, snifter, undefined]);
  });

  it('refuses to leave a required single member empty', async () => {
    type Beer = Named & { glass: Glass };
    await rejection(read(returns(some<Beer>()).thenChildren(glasses)), MappingError, 'Beer.glass', '| null');
  });

  it('names both candidates of one step, and the hint', async () => {
    type Lists = Named & { clean: Glass[]; dirty: Glass[] };
    type Singles = Named & { best?: Glass; worst?: Glass };
    interface Marks extends Named {
      /** @childRecords */
      one: Glass[];
      /** @childRecords */
      two: Glass[];
    }
    const hints = ['into=', 'ChildRecords'];
    await rejection(
      read(returns(some<Lists>()).thenChildren(glasses)),
      MappingError,
      '"clean" and "dirty"',
      ...hints,
    );
    await rejection(
      read(returns(some<Singles>()).thenChildren(glasses)),
      MappingError,
      '"best" and "worst"',
      ...hints,
    );
    await rejection(
      read(returns(some<Marks>()).thenChildren(glasses)),
      MappingError,
      '"one" and "two"',
      'into=',
    );
  });

  it('names the hint where there is no place', async () => {
    const error = await rejection(
      read(returns(some<Named>()).thenChildren(glasses)),
      MappingError,
      'Glass[]',
      'into=',
    );
    expect(error.code).to.equal('NO_PLACE_FOR_RECORD');
  });

  it('takes a subtype, and gathers two recordsets in a list of a union', async () => {
    type Ale = Named & { glasses: Named[] };
    expect(await read(returns(some<Ale>()).thenChildren(glasses))).to.eql(beersWithGlasses);

    type Coaster = { colour: string };
    type Beer = Named & { items: (Glass | Coaster)[] };
    const structure = returns(some<Beer>()).thenChildren(glasses).thenChildren(some<Coaster>());
    const [beer] = await db.conn.query(
      `${BEERS}; ${GLASSES}; SELECT 1 AS beer_id, 'red' AS colour`,
      {},
      structure,
    );
    expect(beer.items).to.eql([pint, tulip, { colour: 'red' }]);
  });

  it('takes a list whose type wraps the child, spells it out or is any, but not one of another name', async () => {
    for (const structure of [
      returns(some<Named & { glasses: Readonly<Glass>[] }>()).thenChildren(glasses),
      returns(some<Named & { glasses: Glass[] }>()).thenChildren(some<Readonly<Glass>>()),
      returns(some<Named & { glasses: { id: number; name: string }[] }>()).thenChildren(glasses),
      returns(some<Named & { glasses: any[] }>()).thenChildren(glasses),
    ]) {
      expect(await read(structure)).to.eql(beersWithGlasses);
    }
    type Brewery = { id: number; name: string };
    for (const structure of [
      returns(some<Named & { breweries: Brewery[] }>()).thenChildren(glasses),
      returns(some<Named & { glasses: Glass[] }>()).thenChildren(some<Partial<Glass>>()),
    ]) {
      await rejection(read<unknown>(structure), MappingError, 'no member of type');
    }
  });

  it('takes a concrete class for a list of an abstract one, or of a wrapper, by a tag', async () => {
    interface IRepo {
      /**
       * @sql SELECT id FROM beer WHERE id = 2; SELECT * FROM glass WHERE id = 21
       * @recordset 1 Mug child
       */
      abstract(): Promise<{ id: number; vessels: Vessel[] }>;
      /**
       * @sql SELECT id FROM beer WHERE id = 2; SELECT * FROM glass WHERE id = 21
       * @recordset 1 Glass child
       */
      wrapped(): Promise<{ id: number; glasses: Readonly<Glass>[] }>;
    }
    const repo = db.conn.as<IRepo>();
    expect((await repo.abstract()).vessels[0])
      .to.be.instanceOf(Mug)
      .and.include(snifter);
    expect((await repo.wrapped()).glasses).to.eql([snifter]);
  });

  it('fills a scalar member that a hint names', async () => {
    interface Beer extends Named {
      total: number;
      /** @childRecords */
      best: string | null;
    }
    interface IRepo {
      /**
       * @sql SELECT id, name FROM beer WHERE id < 3 ORDER BY id;
       *   SELECT beer_id, count(*) AS n FROM glass GROUP BY beer_id;
       *   SELECT beer_id, name FROM glass WHERE id = 12
       * @recordset 1 number into=total
       * @recordset 2 string child
       */
      get(): Promise<Beer[]>;
    }
    const beers = await db.conn.as<IRepo>().get();
    expect(beers.map(({ total, best }) => [total, best])).to.eql([
      [2, 'Tulip'],
      [1, null],
    ]);
  });

  it('fills a list behind a getter, in a backing field, or in a frozen object', async () => {
    const [guarded] = await read(returns(some<Guarded>()).thenChildren(glasses));
    const [counting] = await read(returns(some<Counting>()).thenChildren(glasses));
    const [frozen] = await read(returns(some<Frozen>()).thenChildren(glasses));
    for (const beer of [guarded, counting, frozen]) expect(beer.glasses).to.eql([pint, tulip]);
  });

  it('refuses a getter that would lose them', async () => {
    await rejection(
      read(returns(some<Copying>()).thenChildren(glasses)),
      MappingError,
      'Copying.glasses',
      'setter',
    );
  });

  it('attaches to rows of unknown shape', async () => {
    interface IRepo {
      /**
       * @sql SELECT id, name FROM beer ORDER BY id; SELECT beer_id, id, name FROM glass ORDER BY id
       * @recordset 1 Glass into=glasses
       */
      rows(): Promise<Record<string, unknown>[]>;
      /**
       * @sql SELECT id, name FROM beer ORDER BY id; SELECT beer_id, id, name FROM glass ORDER BY id
       * @recordset 1 Glass id=ID into=glasses
       */
      expandos(): Promise<Expando[]>;
    }
    expect(await db.conn.as<IRepo>().rows()).to.eql(beersWithGlasses);
    expect((await db.conn.as<IRepo>().expandos()).map((beer) => ({ ...beer }))).to.eql(beersWithGlasses);
  });
});
