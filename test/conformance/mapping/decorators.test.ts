import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import 'reflect-metadata';
import { Column, ContractError } from 'sqlface';
import { describeOnAll } from '../../support/index.js';
import * as standard from './decorated.js';

let compiled: typeof standard | undefined;

function experimental(): typeof standard {
  if (compiled) return compiled;
  const { Sandbox, tsconfig } = require('../../transformer/sandbox.mjs');
  const sandbox = Sandbox.linked({
    'tsconfig.json': tsconfig({ experimentalDecorators: true, emitDecoratorMetadata: true }),
    'src/decorated.ts': readFileSync(require.resolve('./decorated.ts'), 'utf8'),
  });
  return (compiled = require(sandbox.path('src/decorated.ts')));
}

describeOnAll('decorators', (db) => {
  for (const [flavour, load] of Object.entries({ standard: () => standard, experimental })) {
    describe(flavour, () => {
      let source: typeof standard;
      before(function () {
        this.timeout(120_000);
        source = load();
      });
      const repo = () => source.repository(db.conn);

      it('name columns and serializers, on fields and accessors, and are inherited', async () => {
        const beer = await repo().beer();
        expect(beer).to.be.instanceOf(source.Beer);
        expect({ ...beer }).to.eql({
          id: 2,
          name: 'Harbour',
          tags: ['a', 'b'],
          notes: { by: 'Ann' },
          _style: 'IPA',
        });
      });

      it("leave a base class's own columns as they were", async () => {
        expect((await repo().base()).id).to.equal(1);
      });

      it('hold for parameters', async () => {
        expect(await repo().send(await repo().beer())).to.eql([2, 'Harbour', 'a|b', '{"by":"Ann"}']);
      });

      it("pick the factory, whose argument has its member's column and serializer", async () => {
        expect({ ...(await repo().price()) }).to.eql({ amount: 500n, built: 'by the factory' });
      });

      it('mark keys, references and the place for children', async () => {
        const [tab] = await source.tabs(db.conn);
        expect([tab.lines.map((line) => line.id), tab.voided]).to.eql([[7], []]);
      });

      it('set a default graph, and turn on child binding', async () => {
        expect((await repo().pour()).glass)
          .to.be.instanceOf(source.Glass)
          .and.include({ ml: 330 });
        expect((await repo().serve(new source.Serving())).glass.ml).to.equal(1);
      });

      it('are stored through reflect-metadata', async () => {
        await repo().base();
        const stored = Reflect.getOwnMetadata('sqlface:decorators', source.Base);
        expect(stored.members.get('id')).to.eql({ column: 'intID' });
        // Only the experimental flavour has this, so each run is of the flavour that it claims.
        const designType = Reflect.getMetadata('design:type', source.Base.prototype, 'id');
        expect(designType !== undefined).to.equal(flavour === 'experimental');
      });

      it('refuse a static member', () => {
        expect(source.decorateStatic).to.throw(ContractError, "instance's field");
      });
    });
  }
});

describe('a decorator on a parameter', () => {
  it('is refused, with the tag to use in its place', () => {
    expect(() => Column('x')(class {}, undefined, 0)).to.throw(ContractError, '@column');
  });
});
