import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { SqlfaceError } from 'sqlface';
import { mock, type Mock } from 'sqlface/testing';
import { rejection } from '../support/failures.js';
import type { IBeers } from './repositories.js';

describe('the scopes of a mock', () => {
  let beers: Mock<IBeers>;
  const count = () => beers.object.count();
  const countIs = (n: number) => beers.on.count.resolves(n);
  const countAfterAWhile = (n: number) =>
    beers.scope(async () => {
      await nextTurn();
      countIs(n);
      await nextTurn();
      return count();
    });
  beforeEach(() => {
    beers = mock<IBeers>();
    countIs(0);
  });

  it('drop their stubs, keep their calls, and give the result of the work', async () => {
    expect([await countAfterAWhile(1), await count()]).to.eql([1, 0]);
    expect(beers.on.count.calls).to.have.length(2);
  });

  it('drop their stubs when the work rejects or throws', async () => {
    const work = () => {
      countIs(1);
      throw new RangeError('flat');
    };
    await rejection(beers.scope(work), RangeError);
    await rejection(
      beers.scope(async () => work()),
      RangeError,
    );
    expect(await count()).to.equal(0);
  });

  it('nest', async () => {
    const seen = await beers.scope(async () => {
      const before = await count();
      countIs(1);
      return [before, await beers.scope(count), await countAfterAWhile(2), await count()];
    });
    expect([...seen, await count()]).to.eql([0, 1, 2, 1, 0]);
  });

  it('stay apart when they overlap in time', async () => {
    expect(await Promise.all([1, 2, 3].map(countAfterAWhile))).to.eql([1, 2, 3]);
    expect(await count()).to.equal(0);
  });

  it('serve a caller outside them, and leave its stubs alone', async () => {
    let finish = () => {};
    const scope = beers.scope(() => {
      countIs(1);
      return new Promise<void>((resolve) => (finish = resolve));
    });
    expect(await count()).to.equal(1);
    countIs(2);
    finish();
    await scope;
    expect(await count()).to.equal(2);
  });

  it('leave the stubs of another mock alone', async () => {
    await mock<IBeers>().scope(() => countIs(1));
    expect(await count()).to.equal(1);
  });

  it('do not bring back what reset removed, or list what they dropped', async () => {
    await beers.scope(() => {
      beers.reset();
      beers.on.count.when().resolves(1);
    });
    await rejection(count(), SqlfaceError, 'It has no stubs');
  });
});
