// npx mocha --no-config -n import=sqlface/register examples/mocking/taproom.test.ts
import { expect } from 'chai';
import { beforeEach, describe, it } from 'mocha';
import { DatabaseError } from 'sqlface';
import { mock } from 'sqlface/testing';
import { type IBeerRepository, Taproom } from './taproom.js';

describe('Taproom', () => {
  const beers = mock<IBeerRepository>();
  const taproom = new Taproom(beers.object);

  beforeEach(() => {
    beers.reset();
    beers.on.findBeer.resolves(null);
    beers.on.findBeer.when('Harbour').resolves({ id: 1, name: 'Harbour', pints: 10 });
  });

  it('adds a delivery to a beer that it knows', async () => {
    beers.on.updateBeer.resolves();
    await taproom.deliver('Harbour', 40);
    expect(beers.on.updateBeer.calls).to.eql([[{ id: 1, name: 'Harbour', pints: 50 }]]);
  });

  it('returns a new beer with the id that the database gave it', async () => {
    beers.on.insertBeer.runs(async (beer) => {
      beer.id = 2;
    });
    expect(await taproom.deliver('Midnight', 40)).to.eql({ id: 2, name: 'Midnight', pints: 40 });
  });

  it('passes on a failure, and works again after it', async () => {
    const failure = new DatabaseError('connection', 'The server went away.');
    beers.on.updateBeer.resolves();
    await beers.scope(async () => {
      beers.on.updateBeer.rejects(failure);
      expect(await taproom.deliver('Harbour', 1).catch((error: unknown) => error)).to.equal(failure);
    });
    expect(await taproom.deliver('Harbour', 1)).to.include({ pints: 11 });
  });

  it('leaves empty kegs off the menu', async () => {
    beers.on.allBeers.resolves([
      { name: 'Harbour', pints: 10 },
      { name: 'Tailwind', pints: 0 },
    ]);
    expect(await taproom.menu()).to.eql(['Harbour']);
  });
});
