import { expect } from 'chai';
import { contract, ContractError, out, SqlfaceError } from 'sqlface';
import { mock, type Mock } from 'sqlface/testing';
import { rejection } from '../support/failures.js';
import { collect, harbour, type IBeers, midnight } from './repositories.js';

describe('the stubs of a mock', () => {
  let beers: Mock<IBeers>;
  let on: Mock<IBeers>['on'];
  let object: IBeers;
  beforeEach(() => ({ on, object } = beers = mock<IBeers>()));

  it('resolve, reject and run', async () => {
    const error = new RangeError('flat');
    on.count.resolves(3);
    on.find.rejects(error);
    on.insertBeer.runs(async (beer) => void (beer.id = 7));
    on.measure.runs(async (total) => void (total.value = 12));
    const [beer, total] = [{ name: 'New' }, out<number>()];
    await object.insertBeer(beer);
    await object.measure(total);
    expect([await object.count(), beer, total.value]).to.eql([3, { id: 7, name: 'New' }, 12]);
    expect(await rejection(object.find(1), RangeError)).to.equal(error);
  });

  it('reject, and never throw, when their own code throws', async () => {
    const fail = () => {
      throw new RangeError('flat');
    };
    on.count.runs(fail);
    on.find.whenMatching(fail).resolves(null);
    await rejection(object.count(), RangeError);
    await rejection(object.find(1), RangeError);
  });

  it('let the latest match win, however general it is', async () => {
    const found = () => Promise.all([1, 2, 3].map((id) => object.find(id)));
    on.find.resolves(null);
    on.find.whenMatching((id) => id < 3).resolves(harbour);
    on.find.when(2).resolves(midnight);
    expect(await found()).to.eql([harbour, midnight, null]);
    on.find.resolves(midnight);
    expect(await found()).to.eql([midnight, midnight, midnight]);
  });

  it('chain, each condition replacing the last', async () => {
    on.find.resolves(null).when(1).resolves(harbour).when(2).resolves(harbour).resolves(midnight);
    expect(await Promise.all([1, 2, 3].map(object.find))).to.eql([harbour, midnight, null]);
  });

  it('are not changed by a condition that is left unused', async () => {
    on.find.when(1);
    on.find.resolves(midnight);
    expect(await object.find(2)).to.equal(midnight);
  });

  it('record calls, failed ones too, and filter them by a condition', async () => {
    const { calls } = on.find;
    const first = on.find.when(1).resolves(harbour);
    await Promise.allSettled([1, 2, 1].map(object.find));
    await object.removeAll(4, 5).catch(() => {});
    expect(calls).to.eql([[1], [2], [1]]);
    expect([first.calls, on.removeAll.calls, on.count.calls]).to.eql([[[1], [1]], [[4, 5]], []]);
  });

  it('are forgotten by reset, as are the calls', async () => {
    on.count.resolves(3);
    await object.count();
    beers.reset();
    expect(on.count.calls).to.eql([]);
    await rejection(object.count(), SqlfaceError, 'no stubs', 'on.count.resolves');
  });

  it('belong to one mock', async () => {
    const other = mock(contract<IBeers>());
    on.count.resolves(3);
    await rejection(other.object.count(), SqlfaceError);
    expect(on.count.calls).to.eql([]);
  });

  it('are listed, with the method and its arguments, when none matches', async () => {
    on.search.when({ style: 'IPA' }, 5).resolves([]);
    on.search.whenMatching((filter) => filter.style === 'Sour').resolves([]);
    const caller = () => object.search({ style: 'Stout', tags: ['dark'] });
    const error = await rejection(caller(), SqlfaceError);
    expect(error).to.include({ code: 'NO_STUB', method: 'IBeers.search' });
    expect(error.message.split('\n')).to.eql([
      "IBeers.search: No stub matches the call search({ style: 'Stout', tags: [ 'dark' ] }). Its stubs, latest first:",
      "  whenMatching((filter) => filter.style === 'Sour')",
      "  when({ style: 'IPA' }, 5)",
    ]);
    expect(error.stack).to.include('at caller');
  });

  it('refuse what is not a function, and a test that is async', async () => {
    expect(() => on.count.runs(3 as any)).to.throw(SqlfaceError, /IBeers.count.*use resolves/);
    expect(() => on.find.whenMatching(3 as any)).to.throw(SqlfaceError, /IBeers.find.*use when/);
    on.find.whenMatching((async () => false) as any).resolves(null);
    await rejection(object.find(1), SqlfaceError, 'returned a promise');
  });

  it('name the set-up when the transformer never saw the call', () => {
    expect(() => (mock as any)()).to.throw(ContractError, /mock<T>\(\)[^]*sqlface\/register/);
  });

  describe('for a stream', () => {
    it('give their rows to each loop', async () => {
      on.names.resolves(['a', 'b']);
      const names = object.names('IPA');
      expect([await collect(names), await collect(names)]).to.eql([
        ['a', 'b'],
        ['a', 'b'],
      ]);
      expect(on.names.calls).to.eql([['IPA']]);
    });

    it('run a generator, and close it when the loop is left', async () => {
      const events: string[] = [];
      on.names.runs(async function* (style) {
        try {
          for (;;) yield style;
        } finally {
          events.push('closed');
        }
      });
      for await (const name of object.names('IPA')) if (events.push(name) === 2) break;
      expect(events).to.eql(['IPA', 'IPA', 'closed']);
    });

    it('fail in the loop', async () => {
      on.names.when('IPA').rejects(new RangeError('flat'));
      const [failing, unstubbed] = [object.names('IPA'), object.names('Stout')];
      await rejection(collect(failing), RangeError);
      await rejection(collect(unstubbed), SqlfaceError, "names('Stout')", "when('IPA')");
    });
  });

  it('tell overloads apart by the count of arguments', async () => {
    on.page.when().resolves([harbour, midnight]);
    on.page.when(2).resolves(midnight);
    on.page.when(1, 1).resolves([harbour]);
    expect(await object.page()).to.eql([harbour, midnight]);
    expect(await object.page(2)).to.equal(midnight);
    expect(await collect(object.page(1, 1))).to.eql([harbour]);
    expect(on.page.calls).to.eql([[], [2], [1, 1]]);
  });
});
